#!/usr/bin/env python3
"""Write two releases of a chassis network as ARXML without frames: generate.py FOLDER

Release 1 has four variants. Release 2 adds a fifth, which combines options that no variant had together, and some PDUs.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

VARIANTS = {
    "City": {"Combustion"},
    "Sport": {"Combustion", "Dynamics"},
    "Touring": {"Combustion", "Air", "Trailer", "Assist"},
    "Electric": {"Electric", "Assist"},
    "ElectricSport": {"Electric", "Dynamics"},
}
NEW_IN_RELEASE_2 = {"ElectricSport", "Brake_CornerRecuperation", "Battery_BoostReserve", "Camera_HitchView"}
KEY_SLOTS = {"Gateway": 1, "Brake": 2, "Steering": 3}

# Each paragraph has a sender, the option that it takes and the receivers, then PDUs as name/bytes/period in ms.
MATRIX = """
Gateway Always Brake Steering Airbag
TerminalState/2/10 VehicleMode/4/20 DriverRequest/8/20 DoorState/2/80 LightState/4/80 Odometer/8/160 Clock/8/1000
OutsideTemperature/2/1000 WiperState/2/100 VehicleIdent/16/1000 SupplyVoltage/4/100 DisplayUnits/2/1000

Brake Always Gateway Steering Engine Inverter
WheelSpeeds/8/2.5 VehicleSpeed/4/10 TorqueRequest/8/10 Pressure/6/10 StabilityState/4/20 WheelPulses/8/20
PedalTravel/4/20 ParkingState/2/40 HillHold/2/40 DiscTemperatures/8/160 PadWear/4/1000 TyrePressures/8/1000

Brake Dynamics Damper RearSteering
TorqueVectoring/12/5 SlipAngles/8/10 DriftControl/8/20 LaunchControl/4/20 TrackMode/2/80

Brake Trailer Gateway Steering
TrailerSway/8/10 TrailerBraking/8/10 TrailerMass/4/160 TrailerLights/2/80

Brake Electric Inverter Battery
Recuperation/12/5 Blending/12/10 RecuperationLimit/4/20 CornerRecuperation/4/20

Steering Always Gateway Brake
Angle/8/5 Torque/8/10 RackForce/4/10 AssistState/2/20 HandsOn/2/40 EndStops/4/160 MotorTemperature/2/1000

Steering Assist Camera Radar
LaneKeepingState/8/10 OverlayTorque/8/10 ParkingAngle/6/20 Takeover/2/40

Steering Dynamics RearSteering
VariableRatio/8/10 RearAngleRequest/8/5 SportFeel/4/40

Airbag Always Gateway Brake Steering
YawRate/8/5 Accelerations/12/5 RollRate/4/10 CrashState/2/10 Belts/2/100 Occupancy/4/160 SensorOffsets/12/1000

Engine Combustion Gateway Brake Transmission
Torque/12/5 Speed/8/5 Pedal/4/10 TorqueLimits/8/10 DragTorque/6/10 StartStop/4/20 IdleControl/4/20 Boost/6/20
Consumption/6/100 Temperatures/8/160 OilState/4/1000 ExhaustState/8/160 FuelLevel/2/1000 CruiseState/4/40

Transmission Combustion Gateway Brake Engine
Gear/4/10 InputSpeed/8/5 ShiftRequest/8/10 ClutchState/6/10 OutputTorque/8/10 Lever/2/40 ParkLock/2/40
OilTemperature/2/1000 Adaptation/12/1000

Inverter Electric Gateway Brake Battery
FrontTorque/12/5 RearTorque/12/5 RotorSpeeds/8/5 TorqueLimits/8/10 DcCurrent/6/10 Pedal/4/10 DriveState/4/20
Derating/4/100 Temperatures/8/160 Efficiency/4/160 ParkLock/2/40

Battery Electric Gateway Inverter
PowerLimits/8/10 PackCurrent/8/10 Contactors/2/20 Isolation/4/100 Charge/4/100 CellVoltages/16/160
CellTemperatures/16/160 Range/4/1000 Health/4/1000 ChargingPlan/12/1000 BoostReserve/4/1000

Damper Dynamics Gateway Brake
WheelTravel/8/5 BodyMotion/12/5 ValveCurrents/8/10 RollMoment/8/10 RoadRoughness/4/40 Mode/2/80 Temperatures/4/1000

RearSteering Dynamics Brake Steering
Angle/8/5 RackForce/4/10 State/2/20 Limits/6/40 MotorTemperature/2/1000

AirSuspension Air Gateway Brake
RideHeights/8/10 WheelLoads/8/10 LevelRequest/4/20 BellowsPressures/8/40 Compressor/4/100 AxleLoads/6/160
LoadingMode/2/160 Reservoir/2/1000

Camera Assist Gateway Steering Radar
LeftLane/16/20 RightLane/16/20 SteeringRequest/8/10 Objects/24/40 RoadEdges/16/40 Signs/8/100 HighBeam/2/100
Visibility/2/160 Calibration/12/1000

Camera Trailer Gateway Steering
TrailerAngle/6/20 ReversingPath/12/40 HitchView/8/40

Radar Assist Gateway Brake Camera
BrakeRequest/8/10 Target/12/20 NearObjects/24/20 FarObjects/24/40 Distance/4/20 CruiseRequest/6/20 Warning/2/20
Blockage/2/160 Alignment/8/1000
"""


@dataclass
class Pdu:
    name: str
    sender: str
    receivers: list[str]
    option: str
    length: int
    period_ms: float


def all_pdus() -> Iterator[Pdu]:
    for paragraph in MATRIX.strip().split("\n\n"):
        head, entries = paragraph.split("\n", 1)
        sender, option, *receivers = head.split()
        for entry in entries.split():
            name, length, period = entry.split("/")
            yield Pdu(f"{sender}_{name}", sender, receivers, option, int(length), float(period))


def nest(path: str, *children: object) -> str:
    """Elements inside each other, as `A/B/C`, with the children in the innermost."""
    text = "\n".join(map(str, children))
    for tag in reversed(path.split("/")):
        text = f"<{tag}>\n{text}\n</{tag}>" if text.startswith("<") else f"<{tag}>{text}</{tag}>"
    return text


def named(kind: str, name: str, *children: str) -> str:
    return nest(kind, nest("SHORT-NAME", name), *filter(None, children))


def ref(tag: str, kind: str, path: str) -> str:
    return f'<{tag} DEST="{kind}">{path}</{tag}>'


def constant(tag: str, option: str) -> str:
    return ref(tag, "SW-SYSTEMCONST", f"/Variants/Has{option}")


def only_with(option: str) -> str:
    if option == "Always":
        return ""
    condition = f'<SW-SYSCOND BINDING-TIME="SYSTEM-DESIGN-TIME">{constant("SYSC-REF", option)} == 1</SW-SYSCOND>'
    return nest("VARIATION-POINT", condition)


def attachment(ecu: str, option: str) -> str:
    connector = ref("COMMUNICATION-CONNECTOR-REF", "FLEXRAY-COMMUNICATION-CONNECTOR", f"/Ecus/{ecu}/ToA")
    return nest("COMMUNICATION-CONNECTOR-REF-CONDITIONAL", connector + only_with(option))


def triggering(pdu: Pdu) -> str:
    ports = [ref("I-PDU-PORT-REF", "I-PDU-PORT", f"/Ecus/{ecu}/ToA/{pdu.name}") for ecu in [pdu.sender, *pdu.receivers]]
    target = ref("I-PDU-REF", "I-SIGNAL-I-PDU", f"/Pdus/{pdu.name}")
    return named("PDU-TRIGGERING", pdu.name, nest("I-PDU-PORT-REFS", *ports), target, only_with(pdu.option))


def cluster(ecus: dict[str, str], pdus: list[Pdu]) -> str:
    channel = named(
        "FLEXRAY-PHYSICAL-CHANNEL",
        "A",
        nest("COMM-CONNECTORS", *(attachment(ecu, option) for ecu, option in ecus.items())),
        nest("PDU-TRIGGERINGS", *map(triggering, pdus)),
        nest("CHANNEL-NAME", "CHANNEL-A"),
    )
    parameters = nest(
        "FLEXRAY-CLUSTER-VARIANTS/FLEXRAY-CLUSTER-CONDITIONAL",
        nest("BAUDRATE", 10_000_000),
        nest("PHYSICAL-CHANNELS", channel),
        nest("PROTOCOL-NAME", "FlexRay"),
        nest("PROTOCOL-VERSION", "2.1"),
        nest("CYCLE", 0.005),
        nest("CYCLE-COUNT-MAX", 63),
        nest("MACROTICK-DURATION", "0.000001"),
        nest("NUMBER-OF-STATIC-SLOTS", 24),
        nest("PAYLOAD-LENGTH-STATIC", 12),
        # The static segment must span more than half the cycle, or nothing could be sent every 2.5 ms.
        nest("STATIC-SLOT-DURATION", 200),
    )
    return named("FLEXRAY-CLUSTER", "Chassis", parameters)


def ecu_instance(ecu: str, pdus: list[Pdu]) -> str:
    key_slot = ""
    if ecu in KEY_SLOTS:
        key_slot = nest(
            "FLEXRAY-COMMUNICATION-CONTROLLER-VARIANTS/FLEXRAY-COMMUNICATION-CONTROLLER-CONDITIONAL",
            nest("KEY-SLOT-ID", KEY_SLOTS[ecu]),
            nest("KEY-SLOT-USED-FOR-START-UP", "true"),
            nest("KEY-SLOT-USED-FOR-SYNC", "true"),
        )
    ports = [
        named("I-PDU-PORT", pdu.name, nest("COMMUNICATION-DIRECTION", "OUT" if ecu == pdu.sender else "IN"))
        for pdu in pdus
        if ecu in [pdu.sender, *pdu.receivers]
    ]
    controller = named("FLEXRAY-COMMUNICATION-CONTROLLER", "Controller", key_slot)
    connector = named(
        "FLEXRAY-COMMUNICATION-CONNECTOR",
        "ToA",
        ref("COMM-CONTROLLER-REF", "FLEXRAY-COMMUNICATION-CONTROLLER", f"/Ecus/{ecu}/Controller"),
        nest("ECU-COMM-PORT-INSTANCES", *ports),
    )
    return named("ECU-INSTANCE", ecu, nest("COMM-CONTROLLERS", controller), nest("CONNECTORS", connector))


def definition(pdu: Pdu) -> str:
    mode = "I-PDU-TIMING-SPECIFICATIONS/I-PDU-TIMING/TRANSMISSION-MODE-DECLARATION/TRANSMISSION-MODE-TRUE-TIMING"
    timing = nest(f"{mode}/CYCLIC-TIMING/TIME-PERIOD/VALUE", pdu.period_ms / 1000)
    return named("I-SIGNAL-I-PDU", pdu.name, nest("LENGTH", pdu.length), timing)


def variant_elements(variants: list[str]) -> Iterator[str]:
    options = sorted(set().union(*VARIANTS.values()))
    for option in options:
        yield named("SW-SYSTEMCONST", f"Has{option}")
    for variant in variants:
        values = [
            nest("SW-SYSTEMCONST-VALUE", constant("SW-SYSTEMCONST-REF", o), nest("VALUE", int(o in VARIANTS[variant])))
            for o in options
        ]
        kind = "SW-SYSTEMCONSTANT-VALUE-SET"
        yield named(kind, f"{variant}Options", nest("SW-SYSTEMCONSTANT-VALUES", *values))
        chosen = nest(f"{kind}-REFS", ref(f"{kind}-REF", kind, f"/Variants/{variant}Options"))
        yield named("PREDEFINED-VARIANT", variant, chosen)


def document(left_out: set[str]) -> str:
    pdus = [pdu for pdu in all_pdus() if pdu.name not in left_out]
    # An ECU is fitted with the option of its first PDU.
    ecus: dict[str, str] = {}
    for pdu in pdus:
        ecus.setdefault(pdu.sender, pdu.option)

    contents = {
        "Topology": [cluster(ecus, pdus)],
        "Ecus": [ecu_instance(ecu, pdus) for ecu in ecus],
        "Pdus": [definition(pdu) for pdu in pdus],
        "Variants": list(variant_elements([variant for variant in VARIANTS if variant not in left_out])),
    }
    packages = [named("AR-PACKAGE", name, nest("ELEMENTS", *elements)) for name, elements in contents.items()]
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<AUTOSAR xmlns="http://autosar.org/schema/r4.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
        'xsi:schemaLocation="http://autosar.org/schema/r4.0 AUTOSAR_00049.xsd">\n'
        f"{nest('AR-PACKAGES', *packages)}\n</AUTOSAR>\n"
    )


def main(folder: Path) -> None:
    for release, left_out in {"export-1": NEW_IN_RELEASE_2, "export-2": set()}.items():
        (folder / release).mkdir(parents=True, exist_ok=True)
        (folder / release / "system.arxml").write_text(document(left_out), encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
