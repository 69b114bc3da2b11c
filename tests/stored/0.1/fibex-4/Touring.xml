<?xml version="1.0" encoding="UTF-8"?>
<fx:FIBEX xmlns:fx="http://www.asam.net/xml/fbx" xmlns:ho="http://www.asam.net/xml" xmlns:flexray="http://www.asam.net/xml/fbx/flexray" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" VERSION="4.1.0">
  <fx:PROJECT ID="Project">
    <ho:SHORT-NAME>Touring</ho:SHORT-NAME>
  </fx:PROJECT>
  <fx:ELEMENTS>
    <fx:CLUSTERS>
      <fx:CLUSTER ID="Cluster" xsi:type="flexray:CLUSTER-TYPE">
        <ho:SHORT-NAME>Cluster</ho:SHORT-NAME>
        <fx:SPEED>10000000</fx:SPEED>
        <fx:IS-HIGH-LOW-BIT-ORDER>true</fx:IS-HIGH-LOW-BIT-ORDER>
        <fx:BIT-COUNTING-POLICY>SAWTOOTH</fx:BIT-COUNTING-POLICY>
        <fx:PROTOCOL xsi:type="flexray:PROTOCOL-TYPE">FlexRay</fx:PROTOCOL>
        <fx:PROTOCOL-VERSION>2.1</fx:PROTOCOL-VERSION>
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
        <flexray:N-I-T>56</flexray:N-I-T>
        <flexray:SAMPLE-CLOCK-PERIOD>0.0125</flexray:SAMPLE-CLOCK-PERIOD>
        <flexray:STATIC-SLOT>15</flexray:STATIC-SLOT>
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
        <flexray:NUMBER-OF-MINISLOTS>804</flexray:NUMBER-OF-MINISLOTS>
        <flexray:NUMBER-OF-STATIC-SLOTS>8</flexray:NUMBER-OF-STATIC-SLOTS>
        <flexray:OFFSET-CORRECTION-START>4972</flexray:OFFSET-CORRECTION-START>
        <flexray:PAYLOAD-LENGTH-STATIC>1</flexray:PAYLOAD-LENGTH-STATIC>
        <flexray:SYNC-NODE-MAX>15</flexray:SYNC-NODE-MAX>
        <flexray:CAS-RX-LOW-MAX>87</flexray:CAS-RX-LOW-MAX>
        <flexray:BIT>0.1</flexray:BIT>
        <flexray:CYCLE>5000</flexray:CYCLE>
        <flexray:CLUSTER-DRIFT-DAMPING>2</flexray:CLUSTER-DRIFT-DAMPING>
      </fx:CLUSTER>
    </fx:CLUSTERS>
    <fx:CHANNELS>
      <fx:CHANNEL ID="Channel_A" xsi:type="flexray:CHANNEL-TYPE">
        <ho:SHORT-NAME>Channel_A</ho:SHORT-NAME>
        <fx:PDU-TRIGGERINGS>
          <fx:PDU-TRIGGERING ID="Pdu_Pdu_Frame_A_1_0_1.A">
            <fx:TIMINGS>
              <fx:CYCLIC-TIMING>
                <fx:REPEATING-TIME-RANGE>
                  <fx:VALUE>PT0.005S</fx:VALUE>
                </fx:REPEATING-TIME-RANGE>
              </fx:CYCLIC-TIMING>
            </fx:TIMINGS>
            <fx:PDU-REF ID-REF="Pdu_Pdu_Frame_A_1_0_1"/>
          </fx:PDU-TRIGGERING>
          <fx:PDU-TRIGGERING ID="Pdu_Pdu_Frame_A_2_1_4.A">
            <fx:TIMINGS>
              <fx:CYCLIC-TIMING>
                <fx:REPEATING-TIME-RANGE>
                  <fx:VALUE>PT0.02S</fx:VALUE>
                </fx:REPEATING-TIME-RANGE>
              </fx:CYCLIC-TIMING>
            </fx:TIMINGS>
            <fx:PDU-REF ID-REF="Pdu_Pdu_Frame_A_2_1_4"/>
          </fx:PDU-TRIGGERING>
          <fx:PDU-TRIGGERING ID="Pdu_Pdu_Frame_A_3_0_1.A">
            <fx:TIMINGS>
              <fx:CYCLIC-TIMING>
                <fx:REPEATING-TIME-RANGE>
                  <fx:VALUE>PT0.005S</fx:VALUE>
                </fx:REPEATING-TIME-RANGE>
              </fx:CYCLIC-TIMING>
            </fx:TIMINGS>
            <fx:PDU-REF ID-REF="Pdu_Pdu_Frame_A_3_0_1"/>
          </fx:PDU-TRIGGERING>
        </fx:PDU-TRIGGERINGS>
        <fx:FRAME-TRIGGERINGS>
          <fx:FRAME-TRIGGERING ID="Frame_Frame_A_1_0_1.Triggering">
            <fx:TIMINGS>
              <fx:ABSOLUTELY-SCHEDULED-TIMING>
                <fx:SLOT-ID xsi:type="flexray:SLOT-ID-TYPE">1</fx:SLOT-ID>
                <fx:BASE-CYCLE xsi:type="flexray:CYCLE-COUNTER-TYPE">0</fx:BASE-CYCLE>
                <fx:CYCLE-REPETITION xsi:type="flexray:CYCLE-REPETITION-TYPE">1</fx:CYCLE-REPETITION>
              </fx:ABSOLUTELY-SCHEDULED-TIMING>
            </fx:TIMINGS>
            <fx:FRAME-REF ID-REF="Frame_Frame_A_1_0_1"/>
          </fx:FRAME-TRIGGERING>
          <fx:FRAME-TRIGGERING ID="Frame_Frame_A_2_1_4.Triggering">
            <fx:TIMINGS>
              <fx:ABSOLUTELY-SCHEDULED-TIMING>
                <fx:SLOT-ID xsi:type="flexray:SLOT-ID-TYPE">2</fx:SLOT-ID>
                <fx:BASE-CYCLE xsi:type="flexray:CYCLE-COUNTER-TYPE">1</fx:BASE-CYCLE>
                <fx:CYCLE-REPETITION xsi:type="flexray:CYCLE-REPETITION-TYPE">4</fx:CYCLE-REPETITION>
              </fx:ABSOLUTELY-SCHEDULED-TIMING>
            </fx:TIMINGS>
            <fx:FRAME-REF ID-REF="Frame_Frame_A_2_1_4"/>
          </fx:FRAME-TRIGGERING>
          <fx:FRAME-TRIGGERING ID="Frame_Frame_A_3_0_1.Triggering">
            <fx:TIMINGS>
              <fx:ABSOLUTELY-SCHEDULED-TIMING>
                <fx:SLOT-ID xsi:type="flexray:SLOT-ID-TYPE">3</fx:SLOT-ID>
                <fx:BASE-CYCLE xsi:type="flexray:CYCLE-COUNTER-TYPE">0</fx:BASE-CYCLE>
                <fx:CYCLE-REPETITION xsi:type="flexray:CYCLE-REPETITION-TYPE">1</fx:CYCLE-REPETITION>
              </fx:ABSOLUTELY-SCHEDULED-TIMING>
            </fx:TIMINGS>
            <fx:FRAME-REF ID-REF="Frame_Frame_A_3_0_1"/>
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
              <flexray:STARTUP-SYNC>1</flexray:STARTUP-SYNC>
            </flexray:KEY-SLOT-USAGE>
            <flexray:MAX-DYNAMIC-PAYLOAD-LENGTH>1</flexray:MAX-DYNAMIC-PAYLOAD-LENGTH>
            <flexray:CLUSTER-DRIFT-DAMPING>2</flexray:CLUSTER-DRIFT-DAMPING>
            <flexray:DECODING-CORRECTION>46</flexray:DECODING-CORRECTION>
            <flexray:LISTEN-TIMEOUT>401202</flexray:LISTEN-TIMEOUT>
            <flexray:MAX-DRIFT>601</flexray:MAX-DRIFT>
            <flexray:EXTERN-OFFSET-CORRECTION>0</flexray:EXTERN-OFFSET-CORRECTION>
            <flexray:EXTERN-RATE-CORRECTION>0</flexray:EXTERN-RATE-CORRECTION>
            <flexray:LATEST-TX>800</flexray:LATEST-TX>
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
            <flexray:MICRO-INITIAL-OFFSET-A>34</flexray:MICRO-INITIAL-OFFSET-A>
            <flexray:MICRO-INITIAL-OFFSET-B>34</flexray:MICRO-INITIAL-OFFSET-B>
            <flexray:SINGLE-SLOT-ENABLED>false</flexray:SINGLE-SLOT-ENABLED>
            <flexray:MICROTICK>0.025</flexray:MICROTICK>
          </fx:CONTROLLER>
        </fx:CONTROLLERS>
        <fx:CONNECTORS>
          <fx:CONNECTOR ID="Ecu_Brake.A" xsi:type="flexray:CONNECTOR-TYPE">
            <fx:CHANNEL-REF ID-REF="Channel_A"/>
            <fx:CONTROLLER-REF ID-REF="Ecu_Brake.Controller"/>
            <fx:INPUTS>
              <fx:INPUT-PORT ID="Ecu_Brake.Rx.Frame_Frame_A_2_1_4">
                <fx:FRAME-TRIGGERING-REF ID-REF="Frame_Frame_A_2_1_4.Triggering"/>
                <fx:COMPLETE-FRAME/>
              </fx:INPUT-PORT>
            </fx:INPUTS>
            <fx:OUTPUTS>
              <fx:OUTPUT-PORT ID="Ecu_Brake.Tx.Frame_Frame_A_1_0_1">
                <fx:FRAME-TRIGGERING-REF ID-REF="Frame_Frame_A_1_0_1.Triggering"/>
                <fx:COMPLETE-FRAME/>
              </fx:OUTPUT-PORT>
              <fx:OUTPUT-PORT ID="Ecu_Brake.Tx.Frame_Frame_A_3_0_1">
                <fx:FRAME-TRIGGERING-REF ID-REF="Frame_Frame_A_3_0_1.Triggering"/>
                <fx:COMPLETE-FRAME/>
              </fx:OUTPUT-PORT>
            </fx:OUTPUTS>
            <flexray:WAKE-UP-CHANNEL>false</flexray:WAKE-UP-CHANNEL>
          </fx:CONNECTOR>
        </fx:CONNECTORS>
      </fx:ECU>
      <fx:ECU ID="Ecu_Steering">
        <ho:SHORT-NAME>Steering</ho:SHORT-NAME>
        <fx:CONTROLLERS>
          <fx:CONTROLLER ID="Ecu_Steering.Controller" xsi:type="flexray:CONTROLLER-TYPE">
            <ho:SHORT-NAME>Steering</ho:SHORT-NAME>
            <flexray:KEY-SLOT-USAGE>
              <flexray:STARTUP-SYNC>2</flexray:STARTUP-SYNC>
            </flexray:KEY-SLOT-USAGE>
            <flexray:MAX-DYNAMIC-PAYLOAD-LENGTH>1</flexray:MAX-DYNAMIC-PAYLOAD-LENGTH>
            <flexray:CLUSTER-DRIFT-DAMPING>2</flexray:CLUSTER-DRIFT-DAMPING>
            <flexray:DECODING-CORRECTION>46</flexray:DECODING-CORRECTION>
            <flexray:LISTEN-TIMEOUT>401202</flexray:LISTEN-TIMEOUT>
            <flexray:MAX-DRIFT>601</flexray:MAX-DRIFT>
            <flexray:EXTERN-OFFSET-CORRECTION>0</flexray:EXTERN-OFFSET-CORRECTION>
            <flexray:EXTERN-RATE-CORRECTION>0</flexray:EXTERN-RATE-CORRECTION>
            <flexray:LATEST-TX>800</flexray:LATEST-TX>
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
            <flexray:MICRO-INITIAL-OFFSET-A>34</flexray:MICRO-INITIAL-OFFSET-A>
            <flexray:MICRO-INITIAL-OFFSET-B>34</flexray:MICRO-INITIAL-OFFSET-B>
            <flexray:SINGLE-SLOT-ENABLED>false</flexray:SINGLE-SLOT-ENABLED>
            <flexray:MICROTICK>0.025</flexray:MICROTICK>
          </fx:CONTROLLER>
        </fx:CONTROLLERS>
        <fx:CONNECTORS>
          <fx:CONNECTOR ID="Ecu_Steering.A" xsi:type="flexray:CONNECTOR-TYPE">
            <fx:CHANNEL-REF ID-REF="Channel_A"/>
            <fx:CONTROLLER-REF ID-REF="Ecu_Steering.Controller"/>
            <fx:INPUTS>
              <fx:INPUT-PORT ID="Ecu_Steering.Rx.Frame_Frame_A_1_0_1">
                <fx:FRAME-TRIGGERING-REF ID-REF="Frame_Frame_A_1_0_1.Triggering"/>
                <fx:COMPLETE-FRAME/>
              </fx:INPUT-PORT>
              <fx:INPUT-PORT ID="Ecu_Steering.Rx.Frame_Frame_A_3_0_1">
                <fx:FRAME-TRIGGERING-REF ID-REF="Frame_Frame_A_3_0_1.Triggering"/>
                <fx:COMPLETE-FRAME/>
              </fx:INPUT-PORT>
            </fx:INPUTS>
            <fx:OUTPUTS>
              <fx:OUTPUT-PORT ID="Ecu_Steering.Tx.Frame_Frame_A_2_1_4">
                <fx:FRAME-TRIGGERING-REF ID-REF="Frame_Frame_A_2_1_4.Triggering"/>
                <fx:COMPLETE-FRAME/>
              </fx:OUTPUT-PORT>
            </fx:OUTPUTS>
            <flexray:WAKE-UP-CHANNEL>false</flexray:WAKE-UP-CHANNEL>
          </fx:CONNECTOR>
        </fx:CONNECTORS>
      </fx:ECU>
    </fx:ECUS>
    <fx:PDUS>
      <fx:PDU ID="Pdu_Pdu_Frame_A_1_0_1">
        <ho:SHORT-NAME>Pdu_Frame_A_1_0_1</ho:SHORT-NAME>
        <fx:BYTE-LENGTH>2</fx:BYTE-LENGTH>
        <fx:PDU-TYPE>APPLICATION</fx:PDU-TYPE>
        <fx:SIGNAL-INSTANCES>
          <fx:SIGNAL-INSTANCE ID="Pdu_Pdu_Frame_A_1_0_1.Signal_Speed.0">
            <fx:BIT-POSITION>0</fx:BIT-POSITION>
            <fx:IS-HIGH-LOW-BYTE-ORDER>false</fx:IS-HIGH-LOW-BYTE-ORDER>
            <fx:SIGNAL-REF ID-REF="Signal_Speed"/>
          </fx:SIGNAL-INSTANCE>
          <fx:SIGNAL-INSTANCE ID="Pdu_Pdu_Frame_A_1_0_1.Signal_Regen.8">
            <fx:BIT-POSITION>8</fx:BIT-POSITION>
            <fx:IS-HIGH-LOW-BYTE-ORDER>false</fx:IS-HIGH-LOW-BYTE-ORDER>
            <fx:SIGNAL-REF ID-REF="Signal_Regen"/>
          </fx:SIGNAL-INSTANCE>
        </fx:SIGNAL-INSTANCES>
      </fx:PDU>
      <fx:PDU ID="Pdu_Pdu_Frame_A_2_1_4">
        <ho:SHORT-NAME>Pdu_Frame_A_2_1_4</ho:SHORT-NAME>
        <fx:BYTE-LENGTH>2</fx:BYTE-LENGTH>
        <fx:PDU-TYPE>APPLICATION</fx:PDU-TYPE>
        <fx:SIGNAL-INSTANCES>
          <fx:SIGNAL-INSTANCE ID="Pdu_Pdu_Frame_A_2_1_4.Signal_Angle.0">
            <fx:BIT-POSITION>0</fx:BIT-POSITION>
            <fx:IS-HIGH-LOW-BYTE-ORDER>false</fx:IS-HIGH-LOW-BYTE-ORDER>
            <fx:SIGNAL-REF ID-REF="Signal_Angle"/>
          </fx:SIGNAL-INSTANCE>
        </fx:SIGNAL-INSTANCES>
      </fx:PDU>
      <fx:PDU ID="Pdu_Pdu_Frame_A_3_0_1">
        <ho:SHORT-NAME>Pdu_Frame_A_3_0_1</ho:SHORT-NAME>
        <fx:BYTE-LENGTH>2</fx:BYTE-LENGTH>
        <fx:PDU-TYPE>APPLICATION</fx:PDU-TYPE>
        <fx:SIGNAL-INSTANCES>
          <fx:SIGNAL-INSTANCE ID="Pdu_Pdu_Frame_A_3_0_1.Signal_Launch.0">
            <fx:BIT-POSITION>0</fx:BIT-POSITION>
            <fx:IS-HIGH-LOW-BYTE-ORDER>false</fx:IS-HIGH-LOW-BYTE-ORDER>
            <fx:SIGNAL-REF ID-REF="Signal_Launch"/>
          </fx:SIGNAL-INSTANCE>
        </fx:SIGNAL-INSTANCES>
      </fx:PDU>
    </fx:PDUS>
    <fx:FRAMES>
      <fx:FRAME ID="Frame_Frame_A_1_0_1">
        <ho:SHORT-NAME>Frame_A_1_0_1</ho:SHORT-NAME>
        <fx:BYTE-LENGTH>2</fx:BYTE-LENGTH>
        <fx:FRAME-TYPE>APPLICATION</fx:FRAME-TYPE>
        <fx:PDU-INSTANCES>
          <fx:PDU-INSTANCE ID="Frame_Frame_A_1_0_1.Pdu_Pdu_Frame_A_1_0_1.0">
            <fx:PDU-REF ID-REF="Pdu_Pdu_Frame_A_1_0_1"/>
            <fx:BIT-POSITION>0</fx:BIT-POSITION>
            <fx:IS-HIGH-LOW-BYTE-ORDER>false</fx:IS-HIGH-LOW-BYTE-ORDER>
          </fx:PDU-INSTANCE>
        </fx:PDU-INSTANCES>
      </fx:FRAME>
      <fx:FRAME ID="Frame_Frame_A_2_1_4">
        <ho:SHORT-NAME>Frame_A_2_1_4</ho:SHORT-NAME>
        <fx:BYTE-LENGTH>2</fx:BYTE-LENGTH>
        <fx:FRAME-TYPE>APPLICATION</fx:FRAME-TYPE>
        <fx:PDU-INSTANCES>
          <fx:PDU-INSTANCE ID="Frame_Frame_A_2_1_4.Pdu_Pdu_Frame_A_2_1_4.0">
            <fx:PDU-REF ID-REF="Pdu_Pdu_Frame_A_2_1_4"/>
            <fx:BIT-POSITION>0</fx:BIT-POSITION>
            <fx:IS-HIGH-LOW-BYTE-ORDER>false</fx:IS-HIGH-LOW-BYTE-ORDER>
          </fx:PDU-INSTANCE>
        </fx:PDU-INSTANCES>
      </fx:FRAME>
      <fx:FRAME ID="Frame_Frame_A_3_0_1">
        <ho:SHORT-NAME>Frame_A_3_0_1</ho:SHORT-NAME>
        <fx:BYTE-LENGTH>2</fx:BYTE-LENGTH>
        <fx:FRAME-TYPE>APPLICATION</fx:FRAME-TYPE>
        <fx:PDU-INSTANCES>
          <fx:PDU-INSTANCE ID="Frame_Frame_A_3_0_1.Pdu_Pdu_Frame_A_3_0_1.0">
            <fx:PDU-REF ID-REF="Pdu_Pdu_Frame_A_3_0_1"/>
            <fx:BIT-POSITION>0</fx:BIT-POSITION>
            <fx:IS-HIGH-LOW-BYTE-ORDER>false</fx:IS-HIGH-LOW-BYTE-ORDER>
          </fx:PDU-INSTANCE>
        </fx:PDU-INSTANCES>
      </fx:FRAME>
    </fx:FRAMES>
    <fx:SIGNALS>
      <fx:SIGNAL ID="Signal_Speed">
        <ho:SHORT-NAME>Speed</ho:SHORT-NAME>
        <fx:CODING-REF ID-REF="Signal_Speed.Coding"/>
      </fx:SIGNAL>
      <fx:SIGNAL ID="Signal_Regen">
        <ho:SHORT-NAME>Regen</ho:SHORT-NAME>
        <fx:CODING-REF ID-REF="Signal_Regen.Coding"/>
      </fx:SIGNAL>
      <fx:SIGNAL ID="Signal_Launch">
        <ho:SHORT-NAME>Launch</ho:SHORT-NAME>
        <fx:CODING-REF ID-REF="Signal_Launch.Coding"/>
      </fx:SIGNAL>
      <fx:SIGNAL ID="Signal_Angle">
        <ho:SHORT-NAME>Angle</ho:SHORT-NAME>
        <fx:CODING-REF ID-REF="Signal_Angle.Coding"/>
      </fx:SIGNAL>
    </fx:SIGNALS>
  </fx:ELEMENTS>
  <fx:PROCESSING-INFORMATION>
    <fx:CODINGS>
      <fx:CODING ID="Signal_Speed.Coding">
        <ho:SHORT-NAME>Speed</ho:SHORT-NAME>
        <ho:CODED-TYPE ho:BASE-DATA-TYPE="A_UINT8" CATEGORY="STANDARD-LENGTH-TYPE" ENCODING="UNSIGNED">
          <ho:BIT-LENGTH>8</ho:BIT-LENGTH>
        </ho:CODED-TYPE>
      </fx:CODING>
      <fx:CODING ID="Signal_Regen.Coding">
        <ho:SHORT-NAME>Regen</ho:SHORT-NAME>
        <ho:CODED-TYPE ho:BASE-DATA-TYPE="A_UINT8" CATEGORY="STANDARD-LENGTH-TYPE" ENCODING="UNSIGNED">
          <ho:BIT-LENGTH>8</ho:BIT-LENGTH>
        </ho:CODED-TYPE>
      </fx:CODING>
      <fx:CODING ID="Signal_Launch.Coding">
        <ho:SHORT-NAME>Launch</ho:SHORT-NAME>
        <ho:CODED-TYPE ho:BASE-DATA-TYPE="A_UINT8" CATEGORY="STANDARD-LENGTH-TYPE" ENCODING="UNSIGNED">
          <ho:BIT-LENGTH>8</ho:BIT-LENGTH>
        </ho:CODED-TYPE>
      </fx:CODING>
      <fx:CODING ID="Signal_Angle.Coding">
        <ho:SHORT-NAME>Angle</ho:SHORT-NAME>
        <ho:CODED-TYPE ho:BASE-DATA-TYPE="A_UINT8" CATEGORY="STANDARD-LENGTH-TYPE" ENCODING="UNSIGNED">
          <ho:BIT-LENGTH>5</ho:BIT-LENGTH>
        </ho:CODED-TYPE>
      </fx:CODING>
    </fx:CODINGS>
  </fx:PROCESSING-INFORMATION>
</fx:FIBEX>
