//! Numbers with units, as model and scenario files write them, and the values that each may take.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Deserialize;
use toml::Value;
use zth_units::{Quantity, Unit, quantities, split_number};

/// A quantity with its least and greatest SI value. The limits keep products of several values within f32.
pub(crate) struct BoundedQuantity {
    quantity: Quantity,
    least: f64,
    greatest: f64,
}

const fn bounded(quantity: Quantity, least: f64, greatest: f64) -> BoundedQuantity {
    BoundedQuantity { quantity, least, greatest }
}

impl BoundedQuantity {
    /// The unit of a number that is written without one.
    pub fn bare_unit(&self) -> &'static str {
        self.quantity.default_unit().symbol
    }

    pub fn allows(&self, si_value: f64) -> bool {
        (self.least..=self.greatest).contains(&si_value)
    }

    fn unit(&self, spelling: &str) -> Result<Unit, String> {
        // The key tells the quantity, so `W/m2degK` and `W m-2 K` can mean only one thing.
        let loosely = || self.quantity.typed_unit(&spelling.replace("deg", " ").replace('-', " "));
        self.quantity.typed_unit(spelling).or_else(|fault| loosely().map_err(|_| fault))
    }

    /// The SI value of a bare number or of a string with a unit.
    pub fn read(&self, value: &Value) -> Result<f64, String> {
        let bare_unit = self.bare_unit();
        let malformed = || format!("{value} is not a number; write it like 1.5 or \"1.5 {bare_unit}\"");
        let (number, spelling) = match value {
            Value::Integer(number) => (*number as f64, ""),
            Value::Float(number) => (*number, ""),
            Value::String(text) => split_number(text).ok_or_else(malformed)?,
            _ => return Err(malformed()),
        };
        let si_value = self.unit(spelling)?.to_si(number);
        let [least, greatest] = [self.least, self.greatest].map(|limit| self.quantity.default_unit().from_si(limit));
        if !number.is_finite() {
            Err(format!("{value} is not a finite number; give a value in {bare_unit}"))
        } else if si_value <= 0.0 && least > 0.0 {
            Err(format!("{value} is not positive; give a value above 0 {bare_unit}"))
        } else if si_value < 0.0 && least == 0.0 {
            Err(format!("{value} is negative; give a value of 0 {bare_unit} or more"))
        } else if !self.allows(si_value) {
            Err(format!("{value} is out of range; give a value from {least:.2e} to {greatest:.2e} {bare_unit}"))
        } else {
            Ok(si_value)
        }
    }
}

/// Its values stay in degrees, so that a right angle is exact.
const ANGLE: Quantity = Quantity {
    name: "angle",
    units: &[
        Unit { symbol: "deg", factor: 1.0, offset: 0.0 },
        Unit { symbol: "°", factor: 1.0, offset: 0.0 },
        Unit { symbol: "rad", factor: 180.0 / std::f64::consts::PI, offset: 0.0 },
    ],
};

/// Fans and heat sinks are rated in linear feet per minute too.
const AIR_SPEED: Quantity = Quantity {
    name: "speed",
    units: &[
        Unit { symbol: "m/s", factor: 1.0, offset: 0.0 },
        Unit { symbol: "km/h", factor: 1.0 / 3.6, offset: 0.0 },
        Unit { symbol: "LFM", factor: 0.00508, offset: 0.0 },
        Unit { symbol: "ft/min", factor: 0.00508, offset: 0.0 },
    ],
};

const ELECTRICAL_RESISTIVITY: Quantity = Quantity {
    name: "resistivity",
    units: &[
        Unit { symbol: "Ω·m", factor: 1.0, offset: 0.0 },
        Unit { symbol: "Ω·cm", factor: 1e-2, offset: 0.0 },
        Unit { symbol: "mΩ·cm", factor: 1e-5, offset: 0.0 },
        Unit { symbol: "mΩ·mm", factor: 1e-6, offset: 0.0 },
        Unit { symbol: "Ω·mm²/m", factor: 1e-6, offset: 0.0 },
        Unit { symbol: "µΩ·m", factor: 1e-6, offset: 0.0 },
        Unit { symbol: "µΩ·cm", factor: 1e-8, offset: 0.0 },
        Unit { symbol: "nΩ·m", factor: 1e-9, offset: 0.0 },
    ],
};

pub(crate) const RESISTIVITY: BoundedQuantity = bounded(ELECTRICAL_RESISTIVITY, 1e-11, 1e25);
pub(crate) const CONDUCTIVITY: BoundedQuantity = bounded(quantities::CONDUCTIVITY, 1e-6, 1e9);
pub(crate) const SPECIFIC_HEAT: BoundedQuantity = bounded(quantities::SPECIFIC_HEAT, 1e-6, 1e9);
pub(crate) const FILM: BoundedQuantity = bounded(quantities::HEAT_TRANSFER, 1e-6, 1e15);
pub(crate) const TEMPERATURE: BoundedQuantity = bounded(quantities::TEMPERATURE, 1.0, 2000.0);
pub(crate) const POWER: BoundedQuantity = bounded(quantities::POWER, 0.0, 1e9);
pub(crate) const TIME: BoundedQuantity = bounded(quantities::TIME, 0.0, 1e12);

/// Declares a type that holds an SI value, and that serde reads from a number or from a string with a unit.
macro_rules! quantity_type {
    ($name:ident, $quantity:expr, $doc:literal) => {
        #[doc = $doc]
        #[derive(Clone, Copy, Debug, Deserialize)]
        #[serde(try_from = "Value")]
        pub struct $name(pub f64);

        impl TryFrom<Value> for $name {
            type Error = String;
            fn try_from(value: Value) -> Result<Self, String> {
                $quantity.read(&value).map(Self)
            }
        }

        impl JsonSchema for $name {
            fn schema_name() -> Cow<'static, str> {
                stringify!($name).into()
            }
            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                let text = format!("A number in {}, a string with its unit, or an expression", $quantity.bare_unit());
                json_schema!({ "type": ["number", "string"], "description": text })
            }
        }
    };
}

quantity_type!(Length, bounded(quantities::LENGTH, 1e-9, 100.0), "A length above zero, m.");
quantity_type!(Distance, bounded(quantities::LENGTH, 0.0, 100.0), "A length that may be zero, m.");
quantity_type!(Coordinate, bounded(quantities::LENGTH, -100.0, 100.0), "A position along an axis, m.");
quantity_type!(Angle, bounded(ANGLE, -3600.0, 3600.0), "An angle, in degrees.");
quantity_type!(Temperature, TEMPERATURE, "A temperature, K.");
quantity_type!(Flow, bounded(quantities::VOLUME_FLOW, 1e-12, 10.0), "A flow of coolant, m³/s.");
quantity_type!(AirSpeed, bounded(AIR_SPEED, 1e-3, 100.0), "A speed of air, m/s.");
quantity_type!(Emissivity, bounded(quantities::RATIO, 0.0, 1.0), "An emissivity.");
quantity_type!(Density, bounded(quantities::DENSITY, 1e-6, 1e6), "A density, kg/m³.");
quantity_type!(AreaResistance, bounded(quantities::CONTACT_RESISTANCE, 0.0, 1.0), "A contact resistance, m²·K/W.");
quantity_type!(ThermalResistance, bounded(quantities::THERMAL_RESISTANCE, 1e-6, 1e6), "A thermal resistance, K/W.");
quantity_type!(HeatCapacity, bounded(quantities::HEAT_CAPACITY, 0.0, 1e9), "A heat capacity, J/K.");
quantity_type!(Seconds, TIME, "A time, s.");
quantity_type!(Amperes, bounded(quantities::CURRENT, 0.0, 1e5), "A current, A.");
quantity_type!(Volts, bounded(quantities::VOLTAGE, 0.0, 1e5), "A voltage, V.");
quantity_type!(Hertz, bounded(quantities::FREQUENCY, -1e7, 1e7), "A frequency, Hz.");
quantity_type!(Joules, bounded(quantities::ENERGY, 0.0, 100.0), "An energy, J.");
quantity_type!(Ohms, bounded(quantities::ELECTRICAL_RESISTANCE, 0.0, 1e4), "An electrical resistance, Ω.");

/// Stands in the JSON Schema for a number that has no unit, and may be an expression.
pub(crate) struct Number;

impl JsonSchema for Number {
    fn schema_name() -> Cow<'static, str> {
        "Number".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": ["number", "string"], "pattern": "^\\s*=", "description": "A number or an expression" })
    }
}

/// The unit of a bare number at a key such as `layers.ceramic.thickness`.
pub fn bare_unit(key: &str) -> Option<&'static str> {
    quantity_at(key).map(|quantity| quantity.default_unit().symbol)
}

/// A number for a key, which may be written with a unit, in the key's bare unit.
pub fn in_bare_unit(key: &str, text: &str) -> Result<f64, String> {
    let (number, spelling) = split_number(text).ok_or_else(|| format!("`{text}` is not a number"))?;
    match quantity_at(key) {
        _ if spelling.is_empty() => Ok(number),
        Some(quantity) => {
            Ok(quantity.default_unit().from_si(bounded(quantity, 0.0, 0.0).unit(spelling)?.to_si(number)))
        }
        None => Err(format!("`{text}` has a unit, and this key takes none; give a plain number")),
    }
}

pub(super) fn quantity_at(key: &str) -> Option<Quantity> {
    if key.starts_with("variables.") || key.split(['.', '[']).any(|part| part == "count") {
        return None;
    }
    key.rsplit(['.', '[']).find_map(|part| match part {
        "thickness" | "size" | "at" | "crack" | "margin" | "diameter" | "width" | "pitch" | "height" | "plating"
        | "outline" | "offset" | "row_pitch" | "length" => Some(quantities::LENGTH),
        "rotate" => Some(ANGLE),
        "ambient" | "temperature" | "inlet" => Some(quantities::TEMPERATURE),
        "conductivity" => Some(quantities::CONDUCTIVITY),
        "specific_heat" => Some(quantities::SPECIFIC_HEAT),
        "h" => Some(quantities::HEAT_TRANSFER),
        "contact_resistance" => Some(quantities::CONTACT_RESISTANCE),
        "density" => Some(quantities::DENSITY),
        "flow" => Some(quantities::VOLUME_FLOW),
        "resistance" => Some(quantities::THERMAL_RESISTANCE),
        "capacity" => Some(quantities::HEAT_CAPACITY),
        "resistivity" => Some(ELECTRICAL_RESISTIVITY),
        "current" => Some(quantities::CURRENT),
        "speed" => Some(AIR_SPEED),
        "power" => Some(quantities::POWER),
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(quantity: Quantity, spellings: &[&str], expected: f64) {
        for &text in spellings {
            let found = bounded(quantity, 0.0, 1e9).read(&text.into());
            assert!(found.as_ref().is_ok_and(|value| (value / expected - 1.0).abs() < 1e-12), "{text}: {found:?}");
        }
    }

    #[test]
    fn units_convert_to_si() {
        check(quantities::LENGTH, &["140 um", "140µm", "140 μm", "0.14", "1.4e-4 m", " 0.014 cm "], 140e-6);
        check(quantities::TEMPERATURE, &["65", "65 °C", "65 degC", "65℃", "338.15 K", "338.15 °K", "149 °F"], 338.15);
        check(quantities::VOLUME_FLOW, &["6 l/min", "6 L/min", "6 Lmin", "0.36 m^3/h"], 1e-4);
        check(
            ELECTRICAL_RESISTIVITY,
            &["2e-8", "2e-8 ohm m", "2 µΩ·cm", "2 uOhm*cm", "0.02 ohm mm2/m", "20 nΩm"],
            2e-8,
        );
        check(quantities::ELECTRICAL_RESISTANCE, &["2 mohm", "2 mΩ", "2 m\u{2126}", "0.002 ohm"], 2e-3);
    }

    #[test]
    fn punctuation_within_a_unit_does_not_matter() {
        let films = ["2 kW/m^2/K", "2 kW/m²K", "2 kWm2K", "2 kW/(m2*K)", "2 kW/m2-K", "2 kW/m2degK", "2 kW m-2 K"];
        check(quantities::HEAT_TRANSFER, &films, 2000.0);
        check(quantities::CONDUCTIVITY, &["3 W/mK", "3 W/m.K", "3 W m K", "3 W/m-K", "3 W/m°K"], 3.0);
        check(quantities::SPECIFIC_HEAT, &["0.4 J/gK", "0.4 kJ/kg/K", "400 J/kgdegK"], 400.0);
        check(quantities::CONTACT_RESISTANCE, &["5 mm2K/W", "5 K-mm2/W", "5 degK mm^2/W", "5 mm2 K W"], 5e-6);
        check(quantities::DENSITY, &["2 g/cm3", "2000 kg.m-3", "2000 kg/m³"], 2000.0);
    }

    #[test]
    fn what_is_no_such_quantity_is_refused() {
        let length = |text: &str| Length::try_from(Value::from(text)).unwrap_err();
        assert!(length("3 furlongs").contains("unknown unit `furlongs`"));
        assert!(length("3 deg").contains("unknown unit `deg`"));
        assert!(length("nan").contains("finite"));
        for text in ["3 K/W", "3 MW"] {
            assert!(POWER.read(&Value::from(text)).is_err(), "{text}");
        }
    }
}
