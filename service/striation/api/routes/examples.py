"""The examples of the OpenAPI page. They are simulated, and they work when sent in order."""

from typing import Any

from fastapi.openapi.models import Example


def _named(**values: Any) -> dict[str, Example]:
    return {name: {"summary": name.replace("_", " "), "value": v} for name, v in values.items()}


def _signal(amplitude: float) -> dict[str, Any]:
    samples = [amplitude * value for value in (0, 0.5, 0, -1, 0, 1, 0, -0.5)]
    return {"sensor": "pzt", "sample_rate_hz": 1e6, "samples": samples}


_SETUP = {
    "geometry": {"kind": "infinite_plate"},
    "loading": {"kind": "constant", "stress_range_mpa": 100, "stress_ratio": 0.1},
    "failure": {"crack_mm": 30},
}

MODEL_NAME = _named(example="example-plate")
ASSET_NAME = _named(example="EXAMPLE")
COMPONENT_ID = _named(example="example-crack")

MODEL = _named(
    simulated_plate={
        **_SETUP,
        "law": {"kind": "paris", "log10_c": {"mean": -10, "sd": 0.1}, "m": {"mean": 3, "sd": 0.05}},
        "sensors": {
            "pzt": {
                "kind": "damage_index",
                "polynomial": [0, 0.1, -0.001],
                "sd": 0.04,
                "valid_mm": [0, 30],
            }
        },
    }
)
PREVIEW = _named(
    fastener_hole={
        "model": {
            "geometry": {
                "kind": "hole",
                "width_mm": 38,
                "diameter_mm": 6.35,
                "cracks": 1,
                "load_transfer": 0.2,
            },
            "law": {"kind": "material", "name": "7075-T6 sheet"},
            "loading": {"kind": "constant", "stress_range_mpa": 60, "stress_ratio": 0.1},
            "failure": {"toughness_mpa_sqrt_m": 50, "yield_mpa": 480},
        }
    }
)
_CRACK = {"model": "example-plate", "asset": "EXAMPLE", "initial_crack_mm": {"mean": 5, "sd": 0.2}}
COMPONENT = _named(simulated_crack=_CRACK)
COMPONENTS = _named(two_more={"items": [{"id": f"example-{n}", **_CRACK} for n in (2, 3)]})
MEASUREMENT = _named(
    crack_length={"kind": "crack_length", "cycle": 2000, "crack_mm": 5.4, "sd_mm": 0.1},
    inspection={
        "kind": "crack_length",
        "cycle": 3000,
        "crack_mm": 5.7,
        "sd_mm": 0.1,
        "source": "eddy-current",
        "inspection": True,
    },
    damage_index={"kind": "damage_index", "cycle": 4000, "sensor": "pzt", "value": 0.55},
    baseline={"kind": "baseline", "cycle": 4000, **_signal(1.0), "window_us": [1, 6]},
    waveform={"kind": "waveform", "cycle": 5000, **_signal(0.44)},
    material={"kind": "material", "cycle": 5000, "m": {"mean": 3.05, "sd": 0.1}},
    no_detection={"kind": "no_detection", "cycle": 5000, "a50_mm": 6, "a90_mm": 10},
    usage={"kind": "usage", "cycle": 6000, "load": {"stress_range_mpa": 90}},
)
BATCH = _named(
    two_readings={
        "items": [
            {
                "component": "example-crack",
                "measurement": {
                    "kind": "crack_length",
                    "cycle": cycle,
                    "crack_mm": mm,
                    "sd_mm": 0.1,
                },
            }
            for cycle, mm in ((8000, 6.8), (7000, 6.5))
        ]
    }
)
CORRECTION = _named(
    retraction={"kind": "retraction", "sequence": 1, "reason": "Measured on the wrong panel"},
    repair={"kind": "repair", "cycle": 9000, "initial_crack_mm": {"mean": 1, "sd": 0.3}},
    recalibration={"kind": "recalibration", "cycle": 8500, "source": "pzt"},
    retraction_of_a_range={
        "kind": "retraction",
        "source": "pzt",
        "from_cycle": 4000,
        "to_cycle": 5000,
        "reason": "Its cable was loose",
    },
    source_removal={"kind": "source_removal", "cycle": 9000, "source": "pzt"},
    model_change={"kind": "model_change", "model": "example-plate"},
    move={"kind": "move", "asset": "EXAMPLE", "reason": "The registration was mistyped"},
    start_change={"kind": "start_change", "initial_crack_mm": {"mean": 5, "sd": 0.2}},
    counter_reset={"kind": "counter_reset", "cycle": 9000, "reason": "A new logger"},
    retirement={"kind": "retirement", "reason": "Aircraft sold"},
)
NOTE = _named(booked={"note": "Inspection booked for tonight"})
ACKNOWLEDGING = _named(one_part={"component": "example-crack", "note": "Inspection booked"})
USAGE = _named(after_a_day={"cycle": 8200})
THRESHOLDS = _named(defaults={"critical_cycles": 1000, "watch_cycles": 5000, "silent_days": 30})
ASSET = _named(short_haul={"cycles_per_day": 6})
LOAD = _named(
    stress_range={"stress_range_mpa": 120},
    blocks={
        "blocks": [
            {"stress_range_mpa": 80, "stress_ratio": 0.1, "count": 90},
            {"stress_range_mpa": 140, "stress_ratio": 0.1, "count": 10},
        ]
    },
)
REFIT = _named(as_it_is={})
ADOPTION = _named(after_a_refit={"from_model": "example-plate", "to_model": "example-plate-2"})
PROGRAMME = _named(eddy_current={"a50_mm": 0.8, "a90_mm": 2, "risk_per_flight": 1e-7})
CALIBRATION = _named(
    simulated_specimens={
        **_SETUP,
        "specimens": [
            {"name": name, "cycles": cycles, "crack_mm": [5, 7, 10, 14, 20, 30]}
            for name, cycles in {
                "A": [0, 7900, 14600, 20700, 25300, 30200],
                "B": [0, 8800, 16900, 22800, 28700, 33500],
                "C": [0, 7100, 13900, 18600, 23400, 27300],
            }.items()
        ],
    }
)
