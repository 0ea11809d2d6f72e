"""The topic on which a robot's battery reports."""

from sensor_msgs.msg import BatteryState

from patrol_adapt.ros.base_topics import SENDING
from patrol_adapt.ros.topics import Topic
from patrol_adapt.runtime.executor.charging.readings import BatteryReading, Supply

BATTERY = Topic("battery_state", BatteryState, SENDING)


def battery_message(reading: BatteryReading) -> BatteryState:
    return BatteryState(
        percentage=reading.percentage,
        charge=reading.charge,
        capacity=reading.capacity,
        voltage=reading.voltage,
        power_supply_status=reading.supply,
        present=True,
    )


def reading_from_message(message: BatteryState) -> BatteryReading:
    """`present` is no guide, since many drivers leave it unset."""
    status = message.power_supply_status
    return BatteryReading(
        percentage=message.percentage,
        charge=message.charge,
        capacity=message.capacity,
        voltage=message.voltage,
        supply=Supply(status) if status <= max(Supply) else Supply.UNKNOWN,
    )
