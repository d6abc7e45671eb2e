"""Can the board do what kinekit.toml asks of its pins?"""

from collections.abc import Iterator
from dataclasses import dataclass

from kinekit.project.profiles import Profile
from kinekit.project.settings import Settings

# An ESP32's second ADC is not among them, since Wi-Fi needs it.
_ADC_PINS = {
    **dict.fromkeys(("rp2040", "rp2350"), range(26, 30)),
    **{"esp32": range(32, 40), "esp32s3": range(1, 11), "esp32c3": range(5)},
}


@dataclass(frozen=True)
class Use:
    pin: int
    purpose: str
    needs_output: bool = True  # or a pull-up, which input-only pins lack too
    drives_motor: bool = False


def safe_mode_pin(settings: Settings, profile: Profile) -> int | None:
    is_taken = any(motor.pin == profile.safe_mode_pin for motor in settings.motors.values())
    has_spare = profile.spare_safe_mode_pin is not None
    return profile.spare_safe_mode_pin if is_taken and has_spare else profile.safe_mode_pin


def uses(settings: Settings, profile: Profile) -> list[Use]:
    found = [
        Use(pin, f"the I2C bus's {line}")
        for bus in profile.i2c[: settings.bus_count]
        for pin, line in ((bus.sda, "SDA"), (bus.scl, "SCL"))
    ]
    if uart := settings.controller.uart:
        found += [Use(uart.tx, "the UART's tx"), Use(uart.rx, "the UART's rx", needs_output=False)]
    others = (
        (safe_mode_pin(settings, profile), "safe mode"),
        (settings.glove.mux_reset_pin, "the multiplexer's reset"),
        (settings.bluetooth.pair_pin if settings.bluetooth else None, "the pairing button"),
    )
    found += [Use(settings.battery.pin, "the battery", needs_output=False)] if settings.battery else []
    found += [Use(pin, purpose) for pin, purpose in others if pin is not None]
    found += [Use(switch.pin, f"the switch {name}") for name, switch in settings.switches.items()]
    motors = ((motor.pin, f"the motor {name}") for name, motor in settings.motors.items())
    return found + [Use(pin, purpose, drives_motor=True) for pin, purpose in motors if pin is not None]


def double_use(settings: Settings, profile: Profile) -> str | None:
    first: dict[int, Use] = {}
    for use in uses(settings, profile):
        if (earlier := first.setdefault(use.pin, use)) is not use:
            return f"GPIO {use.pin} has two uses: {earlier.purpose}, and {use.purpose}"
    return None


def free_pins(settings: Settings, profile: Profile) -> list[int]:
    """Those that are unused, and safe for anything."""
    if not (pins := profile.pins):
        return []
    used = (use.pin for use in uses(settings, profile))
    return sorted({*pins.usable} - {*pins.input_only, *pins.unsafe_for_motors, *used})


def pin_problems(settings: Settings, profile: Profile) -> Iterator[str]:
    """Each is a sentence with its remedy. A profile that does not list its pins is taken on trust."""
    yield from _uart_problems(settings, profile)
    yield from _battery_problems(settings, profile)
    if not (pins := profile.pins):
        return
    free = free_pins(settings, profile)
    remedy = f"Free and safe: {', '.join(map(str, free))}." if free else "None is free; a DRV2605L needs no pin."
    for use in uses(settings, profile):
        if use.pin not in pins.usable:
            yield f"{use.purpose} is on GPIO {use.pin}, which {settings.board} lacks or needs for itself. {remedy}"
        elif use.needs_output and use.pin in pins.input_only:
            yield f"{use.purpose} is on GPIO {use.pin}, which is input-only. {remedy}"
        elif use.drives_motor and use.pin in pins.unsafe_for_motors:
            yield (
                f"{use.purpose} is on GPIO {use.pin}, which is unsafe for a motor: it is high during a reset, "
                f"or has to be for the board to start. {remedy}"
            )


def _battery_problems(settings: Settings, profile: Profile) -> Iterator[str]:
    if not (chip := profile.known_chip):
        return
    pins = [pin for pin in _ADC_PINS[chip] if not profile.pins or pin in profile.pins.usable]
    if settings.battery and settings.battery.pin not in pins:
        yield f"the battery is on GPIO {settings.battery.pin}, which has no ADC that it can use. Choose from {pins}."


def _uart_problems(settings: Settings, profile: Profile) -> Iterator[str]:
    if not (uart := settings.controller.uart):
        return
    if profile.is_esp32 and uart.id == 0:
        yield "UART 0 is an ESP32's console. Set the `id` of `uart` to 1, with two free pins."
    elif profile.pins and uart.id not in profile.pins.uarts:
        yield f"{settings.board} has no UART {uart.id}. Use {' or '.join(map(str, profile.pins.uarts))}."
    elif profile.pins and profile.known_chip in ("rp2040", "rp2350"):
        # A Pico's pins are in fours, tx and rx first, which serve its two UARTs in the order 0, 1, 1, 0, 0.
        step = 4 if profile.chip == "rp2040" else 2
        pairs = [pin for pin in profile.pins.usable if not pin % step and (pin + 4) // 8 % 2 == uart.id]
        if uart.tx not in pairs or uart.rx - 1 not in pairs:
            yield f"UART {uart.id} cannot use those pins. Its tx is one of {pairs}, and its rx one after any of them."
