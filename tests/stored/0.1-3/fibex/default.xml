<?xml version="1.0" encoding="UTF-8"?>
<fx:FIBEX xmlns:fx="http://www.asam.net/xml/fbx" xmlns:ho="http://www.asam.net/xml" xmlns:flexray="http://www.asam.net/xml/fbx/flexray" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" VERSION="3.1.0">
  <fx:PROJECT ID="Project">
    <ho:SHORT-NAME>default</ho:SHORT-NAME>
  </fx:PROJECT>
  <fx:ELEMENTS>
    <fx:CLUSTERS>
      <fx:CLUSTER ID="Cluster" xsi:type="flexray:CLUSTER-TYPE">
        <ho:SHORT-NAME>Chassis</ho:SHORT-NAME>
        <fx:SPEED>10000000</fx:SPEED>
        <fx:IS-HIGH-LOW-BIT-ORDER>true</fx:IS-HIGH-LOW-BIT-ORDER>
        <fx:BIT-COUNTING-POLICY>SAWTOOTH</fx:BIT-COUNTING-POLICY>
        <fx:PROTOCOL xsi:type="flexray:PROTOCOL-TYPE">FlexRay</fx:PROTOCOL>
        <fx:PROTOCOL-VERSION>3.0</fx:PROTOCOL-VERSION>
        <fx:CHANNEL-REFS>
          <fx:CHANNEL-REF ID-REF="Channel_A"/>
        </fx:CHANNEL-REFS>
        <fx:MEDIUM>ELECTRICAL</fx:MEDIUM>
        <fx:NUMBER-OF-CYCLES>64</fx:NUMBER-OF-CYCLES>
        <flexray:COLD-START-ATTEMPTS>8</flexray:COLD-START-ATTEMPTS>
        <flexray:ACTION-POINT-OFFSET>1</flexray:ACTION-POINT-OFFSET>
        <flexray:DYNAMIC-SLOT-IDLE-PHASE>1</flexray:DYNAMIC-SLOT-IDLE-PHASE>
        <flexray:MINISLOT>6</flexray:MINISLOT>
        <flexray:MINISLOT-ACTION-POINT-OFFSET>2</flexray:MINISLOT-ACTION-POINT-OFFSET>
        <flexray:N-I-T>2440</flexray:N-I-T>
        <flexray:SAMPLE-CLOCK-PERIOD>0.0125</flexray:SAMPLE-CLOCK-PERIOD>
        <flexray:STATIC-SLOT>80</flexray:STATIC-SLOT>
        <flexray:SYMBOL-WINDOW>0</flexray:SYMBOL-WINDOW>
        <flexray:T-S-S-TRANSMITTER>9</flexray:T-S-S-TRANSMITTER>
        <flexray:WAKE-UP>
          <flexray:WAKE-UP-SYMBOL-RX-IDLE>59</flexray:WAKE-UP-SYMBOL-RX-IDLE>
          <flexray:WAKE-UP-SYMBOL-RX-LOW>50</flexray:WAKE-UP-SYMBOL-RX-LOW>
          <flexray:WAKE-UP-SYMBOL-RX-WINDOW>301</flexray:WAKE-UP-SYMBOL-RX-WINDOW>
          <flexray:WAKE-UP-SYMBOL-TX-IDLE>180</flexray:WAKE-UP-SYMBOL-TX-IDLE>
          <flexray:WAKE-UP-SYMBOL-TX-LOW>60</flexray:WAKE-UP-SYMBOL-TX-LOW>
        </flexray:WAKE-UP>
        <flexray:LISTEN-NOISE>2</flexray:LISTEN-NOISE>
        <flexray:MACRO-PER-CYCLE>5000</flexray:MACRO-PER-CYCLE>
        <flexray:MACROTICK>1</flexray:MACROTICK>
        <flexray:MAX-WITHOUT-CLOCK-CORRECTION-FATAL>2</flexray:MAX-WITHOUT-CLOCK-CORRECTION-FATAL>
        <flexray:MAX-WITHOUT-CLOCK-CORRECTION-PASSIVE>2</flexray:MAX-WITHOUT-CLOCK-CORRECTION-PASSIVE>
        <flexray:NETWORK-MANAGEMENT-VECTOR-LENGTH>0</flexray:NETWORK-MANAGEMENT-VECTOR-LENGTH>
        <flexray:NUMBER-OF-MINISLOTS>0</flexray:NUMBER-OF-MINISLOTS>
        <flexray:NUMBER-OF-STATIC-SLOTS>32</flexray:NUMBER-OF-STATIC-SLOTS>
        <flexray:OFFSET-CORRECTION-START>3780</flexray:OFFSET-CORRECTION-START>
        <flexray:PAYLOAD-LENGTH-STATIC>4</flexray:PAYLOAD-LENGTH-STATIC>
        <flexray:SYNC-NODE-MAX>15</flexray:SYNC-NODE-MAX>
        <flexray:CAS-RX-LOW-MAX>87</flexray:CAS-RX-LOW-MAX>
        <flexray:BIT>0.1</flexray:BIT>
        <flexray:CYCLE>5000</flexray:CYCLE>
      </fx:CLUSTER>
    </fx:CLUSTERS>
    <fx:CHANNELS>
      <fx:CHANNEL ID="Channel_A" xsi:type="flexray:CHANNEL-TYPE">
        <ho:SHORT-NAME>Channel_A</ho:SHORT-NAME>
        <fx:PDU-TRIGGERINGS>
          <fx:PDU-TRIGGERING ID="Pdu_Loop.A">
            <fx:TIMINGS>
              <fx:CYCLIC-TIMING>
                <fx:REPEATING-TIME-RANGE>
                  <fx:VALUE>PT0.0025S</fx:VALUE>
                </fx:REPEATING-TIME-RANGE>
              </fx:CYCLIC-TIMING>
            </fx:TIMINGS>
            <fx:PDU-REF ID-REF="Pdu_Loop"/>
          </fx:PDU-TRIGGERING>
          <fx:PDU-TRIGGERING ID="Pdu_Pressure.A">
            <fx:TIMINGS>
              <fx:CYCLIC-TIMING>
                <fx:REPEATING-TIME-RANGE>
                  <fx:VALUE>PT0.005S</fx:VALUE>
                </fx:REPEATING-TIME-RANGE>
              </fx:CYCLIC-TIMING>
            </fx:TIMINGS>
            <fx:PDU-REF ID-REF="Pdu_Pressure"/>
          </fx:PDU-TRIGGERING>
          <fx:PDU-TRIGGERING ID="Pdu_Slow.A">
            <fx:TIMINGS>
              <fx:CYCLIC-TIMING>
                <fx:REPEATING-TIME-RANGE>
                  <fx:VALUE>PT0.01S</fx:VALUE>
                </fx:REPEATING-TIME-RANGE>
              </fx:CYCLIC-TIMING>
            </fx:TIMINGS>
            <fx:PDU-REF ID-REF="Pdu_Slow"/>
          </fx:PDU-TRIGGERING>
          <fx:PDU-TRIGGERING ID="Pdu_Value0.A">
            <fx:TIMINGS>
              <fx:CYCLIC-TIMING>
                <fx:REPEATING-TIME-RANGE>
                  <fx:VALUE>PT0.04S</fx:VALUE>
                </fx:REPEATING-TIME-RANGE>
              </fx:CYCLIC-TIMING>
            </fx:TIMINGS>
            <fx:PDU-REF ID-REF="Pdu_Value0"/>
          </fx:PDU-TRIGGERING>
          <fx:PDU-TRIGGERING ID="Pdu_Value1.A">
            <fx:TIMINGS>
              <fx:CYCLIC-TIMING>
                <fx:REPEATING-TIME-RANGE>
                  <fx:VALUE>PT0.04S</fx:VALUE>
                </fx:REPEATING-TIME-RANGE>
              </fx:CYCLIC-TIMING>
            </fx:TIMINGS>
            <fx:PDU-REF ID-REF="Pdu_Value1"/>
          </fx:PDU-TRIGGERING>
        </fx:PDU-TRIGGERINGS>
        <fx:FRAME-TRIGGERINGS>
          <fx:FRAME-TRIGGERING ID="Frame_Frame_A_1_1_2.Triggering">
            <fx:TIMINGS>
              <fx:ABSOLUTELY-SCHEDULED-TIMING>
                <fx:SLOT-ID xsi:type="flexray:SLOT-ID-TYPE">1</fx:SLOT-ID>
                <fx:BASE-CYCLE xsi:type="flexray:CYCLE-COUNTER-TYPE">1</fx:BASE-CYCLE>
                <fx:CYCLE-REPETITION xsi:type="flexray:CYCLE-REPETITION-TYPE">2</fx:CYCLE-REPETITION>
              </fx:ABSOLUTELY-SCHEDULED-TIMING>
            </fx:TIMINGS>
            <fx:FRAME-REF ID-REF="Frame_Frame_A_1_1_2"/>
          </fx:FRAME-TRIGGERING>
          <fx:FRAME-TRIGGERING ID="Frame_Frame_A_32_0_1.Triggering">
            <fx:TIMINGS>
              <fx:ABSOLUTELY-SCHEDULED-TIMING>
                <fx:SLOT-ID xsi:type="flexray:SLOT-ID-TYPE">32</fx:SLOT-ID>
                <fx:BASE-CYCLE xsi:type="flexray:CYCLE-COUNTER-TYPE">0</fx:BASE-CYCLE>
                <fx:CYCLE-REPETITION xsi:type="flexray:CYCLE-REPETITION-TYPE">1</fx:CYCLE-REPETITION>
              </fx:ABSOLUTELY-SCHEDULED-TIMING>
            </fx:TIMINGS>
            <fx:FRAME-REF ID-REF="Frame_Frame_A_32_0_1"/>
          </fx:FRAME-TRIGGERING>
          <fx:FRAME-TRIGGERING ID="Frame_Pressure_Frame.Triggering">
            <fx:TIMINGS>
              <fx:ABSOLUTELY-SCHEDULED-TIMING>
                <fx:SLOT-ID xsi:type="flexray:SLOT-ID-TYPE">1</fx:SLOT-ID>
                <fx:BASE-CYCLE xsi:type="flexray:CYCLE-COUNTER-TYPE">0</fx:BASE-CYCLE>
                <fx:CYCLE-REPETITION xsi:type="flexray:CYCLE-REPETITION-TYPE">2</fx:CYCLE-REPETITION>
              </fx:ABSOLUTELY-SCHEDULED-TIMING>
            </fx:TIMINGS>
            <fx:FRAME-REF ID-REF="Frame_Pressure_Frame"/>
          </fx:FRAME-TRIGGERING>
          <fx:FRAME-TRIGGERING ID="Frame_Value0_Frame.Triggering">
            <fx:TIMINGS>
              <fx:ABSOLUTELY-SCHEDULED-TIMING>
                <fx:SLOT-ID xsi:type="flexray:SLOT-ID-TYPE">2</fx:SLOT-ID>
                <fx:BASE-CYCLE xsi:type="flexray:CYCLE-COUNTER-TYPE">0</fx:BASE-CYCLE>
                <fx:CYCLE-REPETITION xsi:type="flexray:CYCLE-REPETITION-TYPE">8</fx:CYCLE-REPETITION>
              </fx:ABSOLUTELY-SCHEDULED-TIMING>
            </fx:TIMINGS>
            <fx:FRAME-REF ID-REF="Frame_Value0_Frame"/>
          </fx:FRAME-TRIGGERING>
          <fx:FRAME-TRIGGERING ID="Frame_Value1_Frame.Triggering">
            <fx:TIMINGS>
              <fx:ABSOLUTELY-SCHEDULED-TIMING>
                <fx:SLOT-ID xsi:type="flexray:SLOT-ID-TYPE">2</fx:SLOT-ID>
                <fx:BASE-CYCLE xsi:type="flexray:CYCLE-COUNTER-TYPE">1</fx:BASE-CYCLE>
                <fx:CYCLE-REPETITION xsi:type="flexray:CYCLE-REPETITION-TYPE">8</fx:CYCLE-REPETITION>
              </fx:ABSOLUTELY-SCHEDULED-TIMING>
            </fx:TIMINGS>
            <fx:FRAME-REF ID-REF="Frame_Value1_Frame"/>
          </fx:FRAME-TRIGGERING>
        </fx:FRAME-TRIGGERINGS>
        <flexray:FLEXRAY-CHANNEL-NAME>A</flexray:FLEXRAY-CHANNEL-NAME>
      </fx:CHANNEL>
    </fx:CHANNELS>
    <fx:ECUS>
      <fx:ECU ID="Ecu_Brake">
        <ho:SHORT-NAME>Brake</ho:SHORT-NAME>
        <fx:CONTROLLERS>
          <fx:CONTROLLER ID="Ecu_Brake.Controller" xsi:type="flexray:CONTROLLER-TYPE">
            <ho:SHORT-NAME>Brake</ho:SHORT-NAME>
            <flexray:KEY-SLOT-USAGE>
              <flexray:NONE/>
            </flexray:KEY-SLOT-USAGE>
            <flexray:MAX-DYNAMIC-PAYLOAD-LENGTH>0</flexray:MAX-DYNAMIC-PAYLOAD-LENGTH>
            <flexray:CLUSTER-DRIFT-DAMPING>2</flexray:CLUSTER-DRIFT-DAMPING>
            <flexray:DECODING-CORRECTION>48</flexray:DECODING-CORRECTION>
            <flexray:LISTEN-TIMEOUT>401202</flexray:LISTEN-TIMEOUT>
            <flexray:MAX-DRIFT>601</flexray:MAX-DRIFT>
            <flexray:EXTERN-OFFSET-CORRECTION>0</flexray:EXTERN-OFFSET-CORRECTION>
            <flexray:EXTERN-RATE-CORRECTION>0</flexray:EXTERN-RATE-CORRECTION>
            <flexray:LATEST-TX>0</flexray:LATEST-TX>
            <flexray:MICRO-PER-CYCLE>200000</flexray:MICRO-PER-CYCLE>
            <flexray:OFFSET-CORRECTION-OUT>127</flexray:OFFSET-CORRECTION-OUT>
            <flexray:RATE-CORRECTION-OUT>601</flexray:RATE-CORRECTION-OUT>
            <flexray:SAMPLES-PER-MICROTICK>2</flexray:SAMPLES-PER-MICROTICK>
            <flexray:DELAY-COMPENSATION-A>0</flexray:DELAY-COMPENSATION-A>
            <flexray:DELAY-COMPENSATION-B>0</flexray:DELAY-COMPENSATION-B>
            <flexray:WAKE-UP-PATTERN>33</flexray:WAKE-UP-PATTERN>
            <flexray:ALLOW-HALT-DUE-TO-CLOCK>true</flexray:ALLOW-HALT-DUE-TO-CLOCK>
            <flexray:ALLOW-PASSIVE-TO-ACTIVE>0</flexray:ALLOW-PASSIVE-TO-ACTIVE>
            <flexray:ACCEPTED-STARTUP-RANGE>212</flexray:ACCEPTED-STARTUP-RANGE>
            <flexray:MACRO-INITIAL-OFFSET-A>3</flexray:MACRO-INITIAL-OFFSET-A>
            <flexray:MACRO-INITIAL-OFFSET-B>3</flexray:MACRO-INITIAL-OFFSET-B>
            <flexray:MICRO-INITIAL-OFFSET-A>32</flexray:MICRO-INITIAL-OFFSET-A>
            <flexray:MICRO-INITIAL-OFFSET-B>32</flexray:MICRO-INITIAL-OFFSET-B>
            <flexray:SINGLE-SLOT-ENABLED>false</flexray:SINGLE-SLOT-ENABLED>
            <flexray:MICROTICK>0.025</flexray:MICROTICK>
          </fx:CONTROLLER>
        </fx:CONTROLLERS>
        <fx:CONNECTORS>
          <fx:CONNECTOR ID="Ecu_Brake.A" xsi:type="flexray:CONNECTOR-TYPE">
            <fx:CHANNEL-REF ID-REF="Channel_A"/>
            <fx:CONTROLLER-REF ID-REF="Ecu_Brake.Controller"/>
            <fx:OUTPUTS>
              <fx:OUTPUT-PORT ID="Ecu_Brake.Tx.Frame_Frame_A_1_1_2">
                <fx:FRAME-TRIGGERING-REF ID-REF="Frame_Frame_A_1_1_2.Triggering"/>
                <fx:COMPLETE-FRAME/>
              </fx:OUTPUT-PORT>
              <fx:OUTPUT-PORT ID="Ecu_Brake.Tx.Frame_Frame_A_32_0_1">
                <fx:FRAME-TRIGGERING-REF ID-REF="Frame_Frame_A_32_0_1.Triggering"/>
                <fx:COMPLETE-FRAME/>
              </fx:OUTPUT-PORT>
              <fx:OUTPUT-PORT ID="Ecu_Brake.Tx.Frame_Pressure_Frame">
                <fx:FRAME-TRIGGERING-REF ID-REF="Frame_Pressure_Frame.Triggering"/>
                <fx:COMPLETE-FRAME/>
              </fx:OUTPUT-PORT>
            </fx:OUTPUTS>
            <flexray:WAKE-UP-CHANNEL>false</flexray:WAKE-UP-CHANNEL>
          </fx:CONNECTOR>
        </fx:CONNECTORS>
      </fx:ECU>
      <fx:ECU ID="Ecu_Gateway">
        <ho:SHORT-NAME>Gateway</ho:SHORT-NAME>
        <fx:CONTROLLERS>
          <fx:CONTROLLER ID="Ecu_Gateway.Controller" xsi:type="flexray:CONTROLLER-TYPE">
            <ho:SHORT-NAME>Gateway</ho:SHORT-NAME>
            <flexray:KEY-SLOT-USAGE>
              <flexray:NONE/>
            </flexray:KEY-SLOT-USAGE>
            <flexray:MAX-DYNAMIC-PAYLOAD-LENGTH>0</flexray:MAX-DYNAMIC-PAYLOAD-LENGTH>
            <flexray:CLUSTER-DRIFT-DAMPING>2</flexray:CLUSTER-DRIFT-DAMPING>
            <flexray:DECODING-CORRECTION>48</flexray:DECODING-CORRECTION>
            <flexray:LISTEN-TIMEOUT>401202</flexray:LISTEN-TIMEOUT>
            <flexray:MAX-DRIFT>601</flexray:MAX-DRIFT>
            <flexray:EXTERN-OFFSET-CORRECTION>0</flexray:EXTERN-OFFSET-CORRECTION>
            <flexray:EXTERN-RATE-CORRECTION>0</flexray:EXTERN-RATE-CORRECTION>
            <flexray:LATEST-TX>0</flexray:LATEST-TX>
            <flexray:MICRO-PER-CYCLE>200000</flexray:MICRO-PER-CYCLE>
            <flexray:OFFSET-CORRECTION-OUT>127</flexray:OFFSET-CORRECTION-OUT>
            <flexray:RATE-CORRECTION-OUT>601</flexray:RATE-CORRECTION-OUT>
            <flexray:SAMPLES-PER-MICROTICK>2</flexray:SAMPLES-PER-MICROTICK>
            <flexray:DELAY-COMPENSATION-A>0</flexray:DELAY-COMPENSATION-A>
            <flexray:DELAY-COMPENSATION-B>0</flexray:DELAY-COMPENSATION-B>
            <flexray:WAKE-UP-PATTERN>33</flexray:WAKE-UP-PATTERN>
            <flexray:ALLOW-HALT-DUE-TO-CLOCK>true</flexray:ALLOW-HALT-DUE-TO-CLOCK>
            <flexray:ALLOW-PASSIVE-TO-ACTIVE>0</flexray:ALLOW-PASSIVE-TO-ACTIVE>
            <flexray:ACCEPTED-STARTUP-RANGE>212</flexray:ACCEPTED-STARTUP-RANGE>
            <flexray:MACRO-INITIAL-OFFSET-A>3</flexray:MACRO-INITIAL-OFFSET-A>
            <flexray:MACRO-INITIAL-OFFSET-B>3</flexray:MACRO-INITIAL-OFFSET-B>
            <flexray:MICRO-INITIAL-OFFSET-A>32</flexray:MICRO-INITIAL-OFFSET-A>
            <flexray:MICRO-INITIAL-OFFSET-B>32</flexray:MICRO-INITIAL-OFFSET-B>
            <flexray:SINGLE-SLOT-ENABLED>false</flexray:SINGLE-SLOT-ENABLED>
            <flexray:MICROTICK>0.025</flexray:MICROTICK>
          </fx:CONTROLLER>
        </fx:CONTROLLERS>
        <fx:CONNECTORS>
          <fx:CONNECTOR ID="Ecu_Gateway.A" xsi:type="flexray:CONNECTOR-TYPE">
            <fx:CHANNEL-REF ID-REF="Channel_A"/>
            <fx:CONTROLLER-REF ID-REF="Ecu_Gateway.Controller"/>
            <fx:INPUTS>
              <fx:INPUT-PORT ID="Ecu_Gateway.Rx.Frame_Frame_A_1_1_2">
                <fx:FRAME-TRIGGERING-REF ID-REF="Frame_Frame_A_1_1_2.Triggering"/>
                <fx:COMPLETE-FRAME/>
              </fx:INPUT-PORT>
              <fx:INPUT-PORT ID="Ecu_Gateway.Rx.Frame_Frame_A_32_0_1">
                <fx:FRAME-TRIGGERING-REF ID-REF="Frame_Frame_A_32_0_1.Triggering"/>
                <fx:COMPLETE-FRAME/>
              </fx:INPUT-PORT>
              <fx:INPUT-PORT ID="Ecu_Gateway.Rx.Frame_Pressure_Frame">
                <fx:FRAME-TRIGGERING-REF ID-REF="Frame_Pressure_Frame.Triggering"/>
                <fx:COMPLETE-FRAME/>
              </fx:INPUT-PORT>
              <fx:INPUT-PORT ID="Ecu_Gateway.Rx.Frame_Value0_Frame">
                <fx:FRAME-TRIGGERING-REF ID-REF="Frame_Value0_Frame.Triggering"/>
                <fx:COMPLETE-FRAME/>
              </fx:INPUT-PORT>
              <fx:INPUT-PORT ID="Ecu_Gateway.Rx.Frame_Value1_Frame">
                <fx:FRAME-TRIGGERING-REF ID-REF="Frame_Value1_Frame.Triggering"/>
                <fx:COMPLETE-FRAME/>
              </fx:INPUT-PORT>
            </fx:INPUTS>
            <flexray:WAKE-UP-CHANNEL>false</flexray:WAKE-UP-CHANNEL>
          </fx:CONNECTOR>
        </fx:CONNECTORS>
      </fx:ECU>
      <fx:ECU ID="Ecu_Sensor0">
        <ho:SHORT-NAME>Sensor0</ho:SHORT-NAME>
        <fx:CONTROLLERS>
          <fx:CONTROLLER ID="Ecu_Sensor0.Controller" xsi:type="flexray:CONTROLLER-TYPE">
            <ho:SHORT-NAME>Sensor0</ho:SHORT-NAME>
            <flexray:KEY-SLOT-USAGE>
              <flexray:NONE/>
            </flexray:KEY-SLOT-USAGE>
            <flexray:MAX-DYNAMIC-PAYLOAD-LENGTH>0</flexray:MAX-DYNAMIC-PAYLOAD-LENGTH>
            <flexray:CLUSTER-DRIFT-DAMPING>2</flexray:CLUSTER-DRIFT-DAMPING>
            <flexray:DECODING-CORRECTION>48</flexray:DECODING-CORRECTION>
            <flexray:LISTEN-TIMEOUT>401202</flexray:LISTEN-TIMEOUT>
            <flexray:MAX-DRIFT>601</flexray:MAX-DRIFT>
            <flexray:EXTERN-OFFSET-CORRECTION>0</flexray:EXTERN-OFFSET-CORRECTION>
            <flexray:EXTERN-RATE-CORRECTION>0</flexray:EXTERN-RATE-CORRECTION>
            <flexray:LATEST-TX>0</flexray:LATEST-TX>
            <flexray:MICRO-PER-CYCLE>200000</flexray:MICRO-PER-CYCLE>
            <flexray:OFFSET-CORRECTION-OUT>127</flexray:OFFSET-CORRECTION-OUT>
            <flexray:RATE-CORRECTION-OUT>601</flexray:RATE-CORRECTION-OUT>
            <flexray:SAMPLES-PER-MICROTICK>2</flexray:SAMPLES-PER-MICROTICK>
            <flexray:DELAY-COMPENSATION-A>0</flexray:DELAY-COMPENSATION-A>
            <flexray:DELAY-COMPENSATION-B>0</flexray:DELAY-COMPENSATION-B>
            <flexray:WAKE-UP-PATTERN>33</flexray:WAKE-UP-PATTERN>
            <flexray:ALLOW-HALT-DUE-TO-CLOCK>true</flexray:ALLOW-HALT-DUE-TO-CLOCK>
            <flexray:ALLOW-PASSIVE-TO-ACTIVE>0</flexray:ALLOW-PASSIVE-TO-ACTIVE>
            <flexray:ACCEPTED-STARTUP-RANGE>212</flexray:ACCEPTED-STARTUP-RANGE>
            <flexray:MACRO-INITIAL-OFFSET-A>3</flexray:MACRO-INITIAL-OFFSET-A>
            <flexray:MACRO-INITIAL-OFFSET-B>3</flexray:MACRO-INITIAL-OFFSET-B>
            <flexray:MICRO-INITIAL-OFFSET-A>32</flexray:MICRO-INITIAL-OFFSET-A>
            <flexray:MICRO-INITIAL-OFFSET-B>32</flexray:MICRO-INITIAL-OFFSET-B>
            <flexray:SINGLE-SLOT-ENABLED>false</flexray:SINGLE-SLOT-ENABLED>
            <flexray:MICROTICK>0.025</flexray:MICROTICK>
          </fx:CONTROLLER>
        </fx:CONTROLLERS>
        <fx:CONNECTORS>
          <fx:CONNECTOR ID="Ecu_Sensor0.A" xsi:type="flexray:CONNECTOR-TYPE">
            <fx:CHANNEL-REF ID-REF="Channel_A"/>
            <fx:CONTROLLER-REF ID-REF="Ecu_Sensor0.Controller"/>
            <fx:OUTPUTS>
              <fx:OUTPUT-PORT ID="Ecu_Sensor0.Tx.Frame_Value0_Frame">
                <fx:FRAME-TRIGGERING-REF ID-REF="Frame_Value0_Frame.Triggering"/>
                <fx:COMPLETE-FRAME/>
              </fx:OUTPUT-PORT>
            </fx:OUTPUTS>
            <flexray:WAKE-UP-CHANNEL>false</flexray:WAKE-UP-CHANNEL>
          </fx:CONNECTOR>
        </fx:CONNECTORS>
      </fx:ECU>
      <fx:ECU ID="Ecu_Sensor1">
        <ho:SHORT-NAME>Sensor1</ho:SHORT-NAME>
        <fx:CONTROLLERS>
          <fx:CONTROLLER ID="Ecu_Sensor1.Controller" xsi:type="flexray:CONTROLLER-TYPE">
            <ho:SHORT-NAME>Sensor1</ho:SHORT-NAME>
            <flexray:KEY-SLOT-USAGE>
              <flexray:NONE/>
            </flexray:KEY-SLOT-USAGE>
            <flexray:MAX-DYNAMIC-PAYLOAD-LENGTH>0</flexray:MAX-DYNAMIC-PAYLOAD-LENGTH>
            <flexray:CLUSTER-DRIFT-DAMPING>2</flexray:CLUSTER-DRIFT-DAMPING>
            <flexray:DECODING-CORRECTION>48</flexray:DECODING-CORRECTION>
            <flexray:LISTEN-TIMEOUT>401202</flexray:LISTEN-TIMEOUT>
            <flexray:MAX-DRIFT>601</flexray:MAX-DRIFT>
            <flexray:EXTERN-OFFSET-CORRECTION>0</flexray:EXTERN-OFFSET-CORRECTION>
            <flexray:EXTERN-RATE-CORRECTION>0</flexray:EXTERN-RATE-CORRECTION>
            <flexray:LATEST-TX>0</flexray:LATEST-TX>
            <flexray:MICRO-PER-CYCLE>200000</flexray:MICRO-PER-CYCLE>
            <flexray:OFFSET-CORRECTION-OUT>127</flexray:OFFSET-CORRECTION-OUT>
            <flexray:RATE-CORRECTION-OUT>601</flexray:RATE-CORRECTION-OUT>
            <flexray:SAMPLES-PER-MICROTICK>2</flexray:SAMPLES-PER-MICROTICK>
            <flexray:DELAY-COMPENSATION-A>0</flexray:DELAY-COMPENSATION-A>
            <flexray:DELAY-COMPENSATION-B>0</flexray:DELAY-COMPENSATION-B>
            <flexray:WAKE-UP-PATTERN>33</flexray:WAKE-UP-PATTERN>
            <flexray:ALLOW-HALT-DUE-TO-CLOCK>true</flexray:ALLOW-HALT-DUE-TO-CLOCK>
            <flexray:ALLOW-PASSIVE-TO-ACTIVE>0</flexray:ALLOW-PASSIVE-TO-ACTIVE>
            <flexray:ACCEPTED-STARTUP-RANGE>212</flexray:ACCEPTED-STARTUP-RANGE>
            <flexray:MACRO-INITIAL-OFFSET-A>3</flexray:MACRO-INITIAL-OFFSET-A>
            <flexray:MACRO-INITIAL-OFFSET-B>3</flexray:MACRO-INITIAL-OFFSET-B>
            <flexray:MICRO-INITIAL-OFFSET-A>32</flexray:MICRO-INITIAL-OFFSET-A>
            <flexray:MICRO-INITIAL-OFFSET-B>32</flexray:MICRO-INITIAL-OFFSET-B>
            <flexray:SINGLE-SLOT-ENABLED>false</flexray:SINGLE-SLOT-ENABLED>
            <flexray:MICROTICK>0.025</flexray:MICROTICK>
          </fx:CONTROLLER>
        </fx:CONTROLLERS>
        <fx:CONNECTORS>
          <fx:CONNECTOR ID="Ecu_Sensor1.A" xsi:type="flexray:CONNECTOR-TYPE">
            <fx:CHANNEL-REF ID-REF="Channel_A"/>
            <fx:CONTROLLER-REF ID-REF="Ecu_Sensor1.Controller"/>
            <fx:OUTPUTS>
              <fx:OUTPUT-PORT ID="Ecu_Sensor1.Tx.Frame_Value1_Frame">
                <fx:FRAME-TRIGGERING-REF ID-REF="Frame_Value1_Frame.Triggering"/>
                <fx:COMPLETE-FRAME/>
              </fx:OUTPUT-PORT>
            </fx:OUTPUTS>
            <flexray:WAKE-UP-CHANNEL>false</flexray:WAKE-UP-CHANNEL>
          </fx:CONNECTOR>
        </fx:CONNECTORS>
      </fx:ECU>
      <fx:ECU ID="Ecu_Steer">
        <ho:SHORT-NAME>Steer</ho:SHORT-NAME>
        <fx:CONTROLLERS>
          <fx:CONTROLLER ID="Ecu_Steer.Controller" xsi:type="flexray:CONTROLLER-TYPE">
            <ho:SHORT-NAME>Steer</ho:SHORT-NAME>
            <flexray:KEY-SLOT-USAGE>
              <flexray:NONE/>
            </flexray:KEY-SLOT-USAGE>
            <flexray:MAX-DYNAMIC-PAYLOAD-LENGTH>0</flexray:MAX-DYNAMIC-PAYLOAD-LENGTH>
            <flexray:CLUSTER-DRIFT-DAMPING>2</flexray:CLUSTER-DRIFT-DAMPING>
            <flexray:DECODING-CORRECTION>48</flexray:DECODING-CORRECTION>
            <flexray:LISTEN-TIMEOUT>401202</flexray:LISTEN-TIMEOUT>
            <flexray:MAX-DRIFT>601</flexray:MAX-DRIFT>
            <flexray:EXTERN-OFFSET-CORRECTION>0</flexray:EXTERN-OFFSET-CORRECTION>
            <flexray:EXTERN-RATE-CORRECTION>0</flexray:EXTERN-RATE-CORRECTION>
            <flexray:LATEST-TX>0</flexray:LATEST-TX>
            <flexray:MICRO-PER-CYCLE>200000</flexray:MICRO-PER-CYCLE>
            <flexray:OFFSET-CORRECTION-OUT>127</flexray:OFFSET-CORRECTION-OUT>
            <flexray:RATE-CORRECTION-OUT>601</flexray:RATE-CORRECTION-OUT>
            <flexray:SAMPLES-PER-MICROTICK>2</flexray:SAMPLES-PER-MICROTICK>
            <flexray:DELAY-COMPENSATION-A>0</flexray:DELAY-COMPENSATION-A>
            <flexray:DELAY-COMPENSATION-B>0</flexray:DELAY-COMPENSATION-B>
            <flexray:WAKE-UP-PATTERN>33</flexray:WAKE-UP-PATTERN>
            <flexray:ALLOW-HALT-DUE-TO-CLOCK>true</flexray:ALLOW-HALT-DUE-TO-CLOCK>
            <flexray:ALLOW-PASSIVE-TO-ACTIVE>0</flexray:ALLOW-PASSIVE-TO-ACTIVE>
            <flexray:ACCEPTED-STARTUP-RANGE>212</flexray:ACCEPTED-STARTUP-RANGE>
            <flexray:MACRO-INITIAL-OFFSET-A>3</flexray:MACRO-INITIAL-OFFSET-A>
            <flexray:MACRO-INITIAL-OFFSET-B>3</flexray:MACRO-INITIAL-OFFSET-B>
            <flexray:MICRO-INITIAL-OFFSET-A>32</flexray:MICRO-INITIAL-OFFSET-A>
            <flexray:MICRO-INITIAL-OFFSET-B>32</flexray:MICRO-INITIAL-OFFSET-B>
            <flexray:SINGLE-SLOT-ENABLED>false</flexray:SINGLE-SLOT-ENABLED>
            <flexray:MICROTICK>0.025</flexray:MICROTICK>
          </fx:CONTROLLER>
        </fx:CONTROLLERS>
        <fx:CONNECTORS>
          <fx:CONNECTOR ID="Ecu_Steer.A" xsi:type="flexray:CONNECTOR-TYPE">
            <fx:CHANNEL-REF ID-REF="Channel_A"/>
            <fx:CONTROLLER-REF ID-REF="Ecu_Steer.Controller"/>
            <fx:INPUTS>
              <fx:INPUT-PORT ID="Ecu_Steer.Rx.Frame_Frame_A_1_1_2">
                <fx:FRAME-TRIGGERING-REF ID-REF="Frame_Frame_A_1_1_2.Triggering"/>
                <fx:COMPLETE-FRAME/>
              </fx:INPUT-PORT>
              <fx:INPUT-PORT ID="Ecu_Steer.Rx.Frame_Pressure_Frame">
                <fx:FRAME-TRIGGERING-REF ID-REF="Frame_Pressure_Frame.Triggering"/>
                <fx:COMPLETE-FRAME/>
              </fx:INPUT-PORT>
            </fx:INPUTS>
            <flexray:WAKE-UP-CHANNEL>false</flexray:WAKE-UP-CHANNEL>
          </fx:CONNECTOR>
        </fx:CONNECTORS>
      </fx:ECU>
    </fx:ECUS>
    <fx:PDUS>
      <fx:PDU ID="Pdu_Loop">
        <ho:SHORT-NAME>Loop</ho:SHORT-NAME>
        <fx:BYTE-LENGTH>4</fx:BYTE-LENGTH>
        <fx:PDU-TYPE>APPLICATION</fx:PDU-TYPE>
        <fx:SIGNAL-INSTANCES>
          <fx:SIGNAL-INSTANCE ID="Pdu_Loop.Signal_Loop_S.0">
            <fx:BIT-POSITION>0</fx:BIT-POSITION>
            <fx:IS-HIGH-LOW-BYTE-ORDER>false</fx:IS-HIGH-LOW-BYTE-ORDER>
            <fx:SIGNAL-REF ID-REF="Signal_Loop_S"/>
          </fx:SIGNAL-INSTANCE>
        </fx:SIGNAL-INSTANCES>
      </fx:PDU>
      <fx:PDU ID="Pdu_Pressure">
        <ho:SHORT-NAME>Pressure</ho:SHORT-NAME>
        <fx:BYTE-LENGTH>2</fx:BYTE-LENGTH>
        <fx:PDU-TYPE>APPLICATION</fx:PDU-TYPE>
        <fx:SIGNAL-INSTANCES>
          <fx:SIGNAL-INSTANCE ID="Pdu_Pressure.Signal_Pressure_S.0">
            <fx:BIT-POSITION>0</fx:BIT-POSITION>
            <fx:IS-HIGH-LOW-BYTE-ORDER>false</fx:IS-HIGH-LOW-BYTE-ORDER>
            <fx:SIGNAL-REF ID-REF="Signal_Pressure_S"/>
          </fx:SIGNAL-INSTANCE>
        </fx:SIGNAL-INSTANCES>
      </fx:PDU>
      <fx:PDU ID="Pdu_Slow">
        <ho:SHORT-NAME>Slow</ho:SHORT-NAME>
        <fx:BYTE-LENGTH>2</fx:BYTE-LENGTH>
        <fx:PDU-TYPE>APPLICATION</fx:PDU-TYPE>
        <fx:SIGNAL-INSTANCES>
          <fx:SIGNAL-INSTANCE ID="Pdu_Slow.Signal_Slow_S.0">
            <fx:BIT-POSITION>0</fx:BIT-POSITION>
            <fx:IS-HIGH-LOW-BYTE-ORDER>false</fx:IS-HIGH-LOW-BYTE-ORDER>
            <fx:SIGNAL-REF ID-REF="Signal_Slow_S"/>
          </fx:SIGNAL-INSTANCE>
        </fx:SIGNAL-INSTANCES>
      </fx:PDU>
      <fx:PDU ID="Pdu_Value0">
        <ho:SHORT-NAME>Value0</ho:SHORT-NAME>
        <fx:BYTE-LENGTH>8</fx:BYTE-LENGTH>
        <fx:PDU-TYPE>APPLICATION</fx:PDU-TYPE>
        <fx:SIGNAL-INSTANCES>
          <fx:SIGNAL-INSTANCE ID="Pdu_Value0.Signal_Value0_S.0">
            <fx:BIT-POSITION>0</fx:BIT-POSITION>
            <fx:IS-HIGH-LOW-BYTE-ORDER>false</fx:IS-HIGH-LOW-BYTE-ORDER>
            <fx:SIGNAL-REF ID-REF="Signal_Value0_S"/>
          </fx:SIGNAL-INSTANCE>
        </fx:SIGNAL-INSTANCES>
      </fx:PDU>
      <fx:PDU ID="Pdu_Value1">
        <ho:SHORT-NAME>Value1</ho:SHORT-NAME>
        <fx:BYTE-LENGTH>8</fx:BYTE-LENGTH>
        <fx:PDU-TYPE>APPLICATION</fx:PDU-TYPE>
        <fx:SIGNAL-INSTANCES>
          <fx:SIGNAL-INSTANCE ID="Pdu_Value1.Signal_Value1_S.0">
            <fx:BIT-POSITION>0</fx:BIT-POSITION>
            <fx:IS-HIGH-LOW-BYTE-ORDER>false</fx:IS-HIGH-LOW-BYTE-ORDER>
            <fx:SIGNAL-REF ID-REF="Signal_Value1_S"/>
          </fx:SIGNAL-INSTANCE>
        </fx:SIGNAL-INSTANCES>
      </fx:PDU>
    </fx:PDUS>
    <fx:FRAMES>
      <fx:FRAME ID="Frame_Frame_A_1_1_2">
        <ho:SHORT-NAME>Frame_A_1_1_2</ho:SHORT-NAME>
        <fx:BYTE-LENGTH>8</fx:BYTE-LENGTH>
        <fx:FRAME-TYPE>APPLICATION</fx:FRAME-TYPE>
        <fx:PDU-INSTANCES>
          <fx:PDU-INSTANCE ID="Frame_Frame_A_1_1_2.Pdu_Loop.16">
            <fx:PDU-REF ID-REF="Pdu_Loop"/>
            <fx:BIT-POSITION>16</fx:BIT-POSITION>
            <fx:IS-HIGH-LOW-BYTE-ORDER>false</fx:IS-HIGH-LOW-BYTE-ORDER>
          </fx:PDU-INSTANCE>
          <fx:PDU-INSTANCE ID="Frame_Frame_A_1_1_2.Pdu_Pressure.0">
            <fx:PDU-REF ID-REF="Pdu_Pressure"/>
            <fx:BIT-POSITION>0</fx:BIT-POSITION>
            <fx:IS-HIGH-LOW-BYTE-ORDER>false</fx:IS-HIGH-LOW-BYTE-ORDER>
          </fx:PDU-INSTANCE>
        </fx:PDU-INSTANCES>
      </fx:FRAME>
      <fx:FRAME ID="Frame_Frame_A_32_0_1">
        <ho:SHORT-NAME>Frame_A_32_0_1</ho:SHORT-NAME>
        <fx:BYTE-LENGTH>8</fx:BYTE-LENGTH>
        <fx:FRAME-TYPE>APPLICATION</fx:FRAME-TYPE>
        <fx:PDU-INSTANCES>
          <fx:PDU-INSTANCE ID="Frame_Frame_A_32_0_1.Pdu_Loop.0">
            <fx:PDU-REF ID-REF="Pdu_Loop"/>
            <fx:BIT-POSITION>0</fx:BIT-POSITION>
            <fx:IS-HIGH-LOW-BYTE-ORDER>false</fx:IS-HIGH-LOW-BYTE-ORDER>
          </fx:PDU-INSTANCE>
        </fx:PDU-INSTANCES>
      </fx:FRAME>
      <fx:FRAME ID="Frame_Pressure_Frame">
        <ho:SHORT-NAME>Pressure_Frame</ho:SHORT-NAME>
        <fx:BYTE-LENGTH>8</fx:BYTE-LENGTH>
        <fx:FRAME-TYPE>APPLICATION</fx:FRAME-TYPE>
        <fx:PDU-INSTANCES>
          <fx:PDU-INSTANCE ID="Frame_Pressure_Frame.Pdu_Loop.16">
            <fx:PDU-REF ID-REF="Pdu_Loop"/>
            <fx:BIT-POSITION>16</fx:BIT-POSITION>
            <fx:IS-HIGH-LOW-BYTE-ORDER>false</fx:IS-HIGH-LOW-BYTE-ORDER>
          </fx:PDU-INSTANCE>
          <fx:PDU-INSTANCE ID="Frame_Pressure_Frame.Pdu_Slow.48">
            <fx:PDU-REF ID-REF="Pdu_Slow"/>
            <fx:BIT-POSITION>48</fx:BIT-POSITION>
            <fx:IS-HIGH-LOW-BYTE-ORDER>false</fx:IS-HIGH-LOW-BYTE-ORDER>
          </fx:PDU-INSTANCE>
          <fx:PDU-INSTANCE ID="Frame_Pressure_Frame.Pdu_Pressure.0">
            <fx:PDU-REF ID-REF="Pdu_Pressure"/>
            <fx:BIT-POSITION>0</fx:BIT-POSITION>
            <fx:IS-HIGH-LOW-BYTE-ORDER>false</fx:IS-HIGH-LOW-BYTE-ORDER>
          </fx:PDU-INSTANCE>
        </fx:PDU-INSTANCES>
      </fx:FRAME>
      <fx:FRAME ID="Frame_Value0_Frame">
        <ho:SHORT-NAME>Value0_Frame</ho:SHORT-NAME>
        <fx:BYTE-LENGTH>8</fx:BYTE-LENGTH>
        <fx:FRAME-TYPE>APPLICATION</fx:FRAME-TYPE>
        <fx:PDU-INSTANCES>
          <fx:PDU-INSTANCE ID="Frame_Value0_Frame.Pdu_Value0.0">
            <fx:PDU-REF ID-REF="Pdu_Value0"/>
            <fx:BIT-POSITION>0</fx:BIT-POSITION>
            <fx:IS-HIGH-LOW-BYTE-ORDER>false</fx:IS-HIGH-LOW-BYTE-ORDER>
          </fx:PDU-INSTANCE>
        </fx:PDU-INSTANCES>
      </fx:FRAME>
      <fx:FRAME ID="Frame_Value1_Frame">
        <ho:SHORT-NAME>Value1_Frame</ho:SHORT-NAME>
        <fx:BYTE-LENGTH>8</fx:BYTE-LENGTH>
        <fx:FRAME-TYPE>APPLICATION</fx:FRAME-TYPE>
        <fx:PDU-INSTANCES>
          <fx:PDU-INSTANCE ID="Frame_Value1_Frame.Pdu_Value1.0">
            <fx:PDU-REF ID-REF="Pdu_Value1"/>
            <fx:BIT-POSITION>0</fx:BIT-POSITION>
            <fx:IS-HIGH-LOW-BYTE-ORDER>false</fx:IS-HIGH-LOW-BYTE-ORDER>
          </fx:PDU-INSTANCE>
        </fx:PDU-INSTANCES>
      </fx:FRAME>
    </fx:FRAMES>
    <fx:SIGNALS>
      <fx:SIGNAL ID="Signal_Loop_S">
        <ho:SHORT-NAME>Loop_S</ho:SHORT-NAME>
        <fx:CODING-REF ID-REF="Signal_Loop_S.Coding"/>
      </fx:SIGNAL>
      <fx:SIGNAL ID="Signal_Pressure_S">
        <ho:SHORT-NAME>Pressure_S</ho:SHORT-NAME>
        <fx:CODING-REF ID-REF="Signal_Pressure_S.Coding"/>
      </fx:SIGNAL>
      <fx:SIGNAL ID="Signal_Slow_S">
        <ho:SHORT-NAME>Slow_S</ho:SHORT-NAME>
        <fx:CODING-REF ID-REF="Signal_Slow_S.Coding"/>
      </fx:SIGNAL>
      <fx:SIGNAL ID="Signal_Value0_S">
        <ho:SHORT-NAME>Value0_S</ho:SHORT-NAME>
        <fx:CODING-REF ID-REF="Signal_Value0_S.Coding"/>
      </fx:SIGNAL>
      <fx:SIGNAL ID="Signal_Value1_S">
        <ho:SHORT-NAME>Value1_S</ho:SHORT-NAME>
        <fx:CODING-REF ID-REF="Signal_Value1_S.Coding"/>
      </fx:SIGNAL>
    </fx:SIGNALS>
  </fx:ELEMENTS>
  <fx:PROCESSING-INFORMATION>
    <fx:CODINGS>
      <fx:CODING ID="Signal_Loop_S.Coding">
        <ho:SHORT-NAME>Loop_S</ho:SHORT-NAME>
        <ho:CODED-TYPE ho:BASE-DATA-TYPE="A_UINT8" CATEGORY="STANDARD-LENGTH-TYPE" ENCODING="UNSIGNED">
          <ho:BIT-LENGTH>8</ho:BIT-LENGTH>
        </ho:CODED-TYPE>
      </fx:CODING>
      <fx:CODING ID="Signal_Pressure_S.Coding">
        <ho:SHORT-NAME>Pressure_S</ho:SHORT-NAME>
        <ho:CODED-TYPE ho:BASE-DATA-TYPE="A_UINT8" CATEGORY="STANDARD-LENGTH-TYPE" ENCODING="UNSIGNED">
          <ho:BIT-LENGTH>8</ho:BIT-LENGTH>
        </ho:CODED-TYPE>
      </fx:CODING>
      <fx:CODING ID="Signal_Slow_S.Coding">
        <ho:SHORT-NAME>Slow_S</ho:SHORT-NAME>
        <ho:CODED-TYPE ho:BASE-DATA-TYPE="A_UINT8" CATEGORY="STANDARD-LENGTH-TYPE" ENCODING="UNSIGNED">
          <ho:BIT-LENGTH>8</ho:BIT-LENGTH>
        </ho:CODED-TYPE>
      </fx:CODING>
      <fx:CODING ID="Signal_Value0_S.Coding">
        <ho:SHORT-NAME>Value0_S</ho:SHORT-NAME>
        <ho:CODED-TYPE ho:BASE-DATA-TYPE="A_UINT8" CATEGORY="STANDARD-LENGTH-TYPE" ENCODING="UNSIGNED">
          <ho:BIT-LENGTH>8</ho:BIT-LENGTH>
        </ho:CODED-TYPE>
      </fx:CODING>
      <fx:CODING ID="Signal_Value1_S.Coding">
        <ho:SHORT-NAME>Value1_S</ho:SHORT-NAME>
        <ho:CODED-TYPE ho:BASE-DATA-TYPE="A_UINT8" CATEGORY="STANDARD-LENGTH-TYPE" ENCODING="UNSIGNED">
          <ho:BIT-LENGTH>8</ho:BIT-LENGTH>
        </ho:CODED-TYPE>
      </fx:CODING>
    </fx:CODINGS>
  </fx:PROCESSING-INFORMATION>
</fx:FIBEX>
