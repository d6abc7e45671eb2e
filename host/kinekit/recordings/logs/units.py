"""Settling the units of logs together: what one file cannot show, others of its layout may."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import TypeAlias

from kinekit.recordings.hints import Hints
from kinekit.recordings.logs.accel_units import find_accel_unit
from kinekit.recordings.logs.drafts import Draft
from kinekit.recordings.logs.gyro_units import find_gyro_unit, pooled_gyro_unit
from kinekit.recordings.logs.sensors import Finding, Sensor
from kinekit.recordings.logs.unit_names import gain_of, in_words

Confirmed: TypeAlias = dict[tuple[object, ...], str]  # by header, sensor and quantity

_MOST_OVERRULED = 5  # times


def settle_units(drafts: Sequence[Draft], confirmed: Confirmed) -> None:
    """Converts each draft's numbers, or adds to its doubts. `confirmed` remembers for files that are read later."""
    kin: dict[tuple[object, ...], list[tuple[Draft, Sensor]]] = defaultdict(list)
    for draft in drafts:
        for sensor in draft.sensors:
            kin[draft.names, sensor.prefix].append((draft, sensor))
    for layout, members in kin.items():
        hints = members[0][0].hints
        accel_units = _settle("accel", members, hints, confirmed, (*layout, "accel"), None)
        _settle("gyro", members, hints, confirmed, (*layout, "gyro"), _commonest(accel_units))


def _settle(
    quantity: str,
    members: list[tuple[Draft, Sensor]],
    hints: Hints,
    confirmed: Confirmed,
    key: tuple[object, ...],
    accel_unit: str | None,
) -> list[str | None]:
    members = [(draft, sensor) for draft, sensor in members if sensor.keys(quantity)]
    if given := hints.unit(quantity):
        for _, sensor in members:
            _convert(sensor, quantity, given)
        return [given]
    find = find_accel_unit if quantity == "accel" else find_gyro_unit
    findings = [find(sensor.evidence()) for _, sensor in members]
    sensors = [sensor for _, sensor in members]
    shared = _shared_finding(quantity, sensors, findings, confirmed.get(key), accel_unit)
    is_well_founded = len(members) > 1 or any(each.is_firm for each in findings)
    if shared.unit and is_well_founded and all(each.times_s is not None for each in sensors):
        confirmed[key] = shared.unit
    units = []
    for (draft, sensor), own in zip(members, findings, strict=True):
        is_alone = own.is_firm or sensor.has_own_names(quantity) or (own.unit and sensor.stated(quantity))
        units.append(unit := own.unit if is_alone or _rules_out(quantity, own.unit, shared.unit) else shared.unit)
        if not unit:
            draft.doubts += filter(None, [own.doubt or shared.doubt])
            continue
        if gain_of(quantity, unit) != 1 or not sensor.has_own_names(quantity):
            stated = [each.unit_source for each in sensor.stated(quantity) if each.unit == unit]
            source = stated[0] if stated else "the logs' values" if len(members) > 1 or not own.unit else "its values"
            if quantity == "accel" and source == "its values" and not own.is_firm:
                source += ", which show it only roughly (if it is not, give --accel-unit or --gravity-removed)"
            draft.notes.append(f"{quantity} is in {in_words(unit)}, by {source}")
        _convert(sensor, quantity, unit)
    return units


def _shared_finding(
    quantity: str, sensors: list[Sensor], findings: list[Finding], remembered: str | None, accel_unit: str | None
) -> Finding:
    """What most files show firmly; or else what they show when pooled; or else what most of them suggest."""
    pairs = [
        (sensor, each) for sensor, each in zip(sensors, findings, strict=True) if not sensor.has_own_names(quantity)
    ]
    shared = Finding(_commonest([each.unit for _, each in pairs if each.is_firm]) or remembered)
    if not shared.unit and quantity == "gyro" and any(each == Finding(None) for _, each in pairs):
        shared = pooled_gyro_unit([sensor for sensor, _ in pairs], accel_unit)
    usual = _commonest([each.unit for _, each in pairs])
    return Finding(usual) if usual and not shared.unit else shared


def _rules_out(quantity: str, own: str | None, shared: str | None) -> bool:
    """Brisk movement can double gravity, but not make it tenfold. A gyroscope at rest may read very little."""
    if not (own_gain := gain_of(quantity, own)) or not (shared_gain := gain_of(quantity, shared)):
        return False
    return shared_gain > _MOST_OVERRULED * own_gain or (
        quantity == "accel" and own_gain > _MOST_OVERRULED * shared_gain
    )


def _commonest(units: Sequence[str | None]) -> str | None:
    return next((unit for unit, _ in Counter(units).most_common() if unit), None)


def _convert(sensor: Sensor, quantity: str, unit: str) -> None:
    if (gain := gain_of(quantity, unit) or 1) != 1:
        sensor.numbers.update({key: sensor.numbers[key] * gain for key in sensor.keys(quantity)})
