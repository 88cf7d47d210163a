//! Reads and multiplies the number at a key in the text of a model file.

use toml_edit::{DocumentMut, Item, TableLike, Value};
use zth_units::{quantities, split_number};

use super::changes::{dotted, named_item};
use super::laws::{Conductivity, Film, Power, SpecificHeat};
use super::quantity::{in_bare_unit, quantity_at};
use super::source::Source;
use super::variables;

/// The keys of properties. A change under one of them leaves the plan of the model as it is.
const PROPERTIES: [&str; 11] = [
    "conductivity",
    "density",
    "specific_heat",
    "thickness",
    "contact_resistance",
    "h",
    "resistance",
    "capacity",
    "emissivity",
    "speed",
    "flow",
];

fn document(text: &str) -> Result<DocumentMut, String> {
    text.parse().map_err(|_| "the file is not valid TOML".to_owned())
}

/// The text with a number in the place of each expression outside `[variables]`.
fn without_expressions(text: &str) -> Result<String, String> {
    let source = Source::parse("", text).map_err(|error| error.to_string())?;
    let evaluated = variables::evaluate(&source).map_err(|error| error.to_string())?;
    Ok(evaluated.map_or_else(|| text.to_owned(), |evaluated| evaluated.text))
}

/// The value of a law at a temperature in K. Of three conductivities it is that along z.
fn value_of_law(key: &str, law: Value, kelvin: f64) -> Result<f64, String> {
    let law: toml::Value = law.decorated("", "").to_string().parse().map_err(|_| "it is no single number")?;
    let law = match dotted(key).to_lowercase().rsplit('.').find(|part| !["x", "y", "z", "1", "2", "3"].contains(part)) {
        Some("conductivity") => Conductivity::try_from(law)?.0[2].clone(),
        Some("specific_heat") => SpecificHeat::try_from(law)?.0,
        Some("h") => Film::try_from(law)?.0,
        Some("power") => Power::try_from(law)?.0,
        _ => return Err("it is no single number; name one part of it, as in size.x".to_owned()),
    };
    Ok(law.at(kelvin))
}

/// The number at a key in its bare unit, if the file has one. A law gives its value at the `ambient` in K.
pub(super) fn number_at(text: &str, key: &str, ambient: f64) -> Result<Option<f64>, String> {
    if quantity_at(key) == Some(quantities::TEMPERATURE) {
        return Err("a temperature cannot be varied by a factor; sweep it with `zth sweep`".to_owned());
    }
    let mut document = document(&without_expressions(text)?)?;
    match std::mem::take(named_item(&mut document, key)?).into_value() {
        Err(_) => Ok(None),
        Ok(Value::Integer(number)) => Ok(Some(*number.value() as f64)),
        Ok(Value::Float(number)) => Ok(Some(*number.value())),
        Ok(Value::String(text)) if text.value().trim_start().starts_with('=') => {
            Err("it is worked out from other variables; name one of those".to_owned())
        }
        Ok(Value::String(text)) => in_bare_unit(key, text.value()).map(Some),
        Ok(other) => value_of_law(key, other, ambient).map(Some),
    }
}

/// The product with seven digits, which is all that a file needs.
fn product(number: f64, factor: f64) -> f64 {
    format!("{:.6e}", number * factor).parse().unwrap_or(f64::NAN)
}

/// Multiplies the values that a law gives.
fn scale_law(law: &mut dyn TableLike, factor: f64) {
    for (key, column) in [("table", 1), ("exponential", 0)] {
        let rows = law.get_mut(key).and_then(Item::as_array_mut).into_iter().flat_map(|rows| rows.iter_mut());
        rows.filter_map(|row| row.as_array_mut()?.get_mut(column)).for_each(|value| scale_value(value, factor));
    }
    law.get_mut("at_300k").and_then(Item::as_value_mut).into_iter().for_each(|value| scale_value(value, factor));
}

/// Multiplies a value. Its unit, its expression and the comments round it stay.
fn scale_value(value: &mut Value, factor: f64) {
    let mut scaled: Value = match value {
        Value::Integer(number) => product(*number.value() as f64, factor).into(),
        Value::Float(number) => product(*number.value(), factor).into(),
        Value::String(text) => match (text.value().trim_start().strip_prefix('='), split_number(text.value())) {
            (Some(expression), _) => format!("= {} * ({})", product(1.0, factor), expression.trim()).into(),
            (None, Some((number, unit))) => format!("{} {unit}", product(number, factor)).trim_end().into(),
            (None, None) => return,
        },
        Value::Array(items) => return items.iter_mut().for_each(|item| scale_value(item, factor)),
        Value::InlineTable(law) => return scale_law(law, factor),
        Value::Boolean(_) | Value::Datetime(_) => return,
    };
    *scaled.decor_mut() = value.decor().clone();
    *value = scaled;
}

/// The text with the number or the law at a key multiplied by a factor.
pub(super) fn scaled_text(text: &str, key: &str, factor: f64) -> Result<String, String> {
    let mut document = document(text)?;
    match named_item(&mut document, key)? {
        Item::Value(value) => scale_value(value, factor),
        Item::Table(law) => scale_law(law, factor),
        Item::None | Item::ArrayOfTables(_) => return Err("the file has no number there".to_owned()),
    }
    Ok(document.to_string())
}

/// Whether two values are the same but for those under the keys of properties.
fn have_one_plan(one: &toml::Value, other: &toml::Value) -> bool {
    match (one, other) {
        (toml::Value::Table(one), toml::Value::Table(other)) => {
            let agree =
                |key: &String| one.get(key).zip(other.get(key)).is_some_and(|(one, other)| have_one_plan(one, other));
            one.keys().chain(other.keys()).all(|key| PROPERTIES.contains(&key.as_str()) || agree(key))
        }
        (toml::Value::Array(one), toml::Value::Array(other)) => {
            one.len() == other.len() && one.iter().zip(other).all(|(one, other)| have_one_plan(one, other))
        }
        _ => one == other,
    }
}

/// Whether two model files differ in their properties alone. The thickness of a fin or of a wall is no property.
pub(super) fn differ_in_properties_only(texts: [&str; 2]) -> bool {
    let shapes = |text: &str| {
        let mut file: toml::Table = without_expressions(text).ok()?.parse().ok()?;
        file.retain(|key, _| !["variables", "materials"].contains(&key));
        let layers = file.get("layers").and_then(toml::Value::as_array).into_iter().flatten();
        let fins: Vec<Option<toml::Value>> = layers.map(|layer| layer.get("fins").cloned()).collect();
        Some((toml::Value::Table(file), fins))
    };
    matches!(texts.map(shapes), [Some(one), Some(other)] if have_one_plan(&one.0, &other.0) && one.1 == other.1)
}

/// The key of each property of the file's layers, boundaries and coolants.
pub(super) fn property_keys(text: &str) -> Vec<String> {
    let file: toml::Table = text.parse().unwrap_or_default();
    let mut keys = Vec::new();
    for (list, label) in [("layers", "name"), ("boundaries", "layer"), ("coolants", "name")] {
        let items = file.get(list).and_then(toml::Value::as_array).map_or(&[][..], Vec::as_slice);
        for (number, item) in (1..).zip(items) {
            let name = item.get(label).and_then(toml::Value::as_str).unwrap_or_default();
            let is_plain = items.iter().filter(|other| other.get(label) == item.get(label)).count() == 1
                && !name.contains(['[', ']', '=', ','])
                && name.parse::<usize>().is_err();
            let name = if is_plain { name.to_owned() } else { number.to_string() };
            let present = PROPERTIES.iter().filter(|property| item.get(property).is_some());
            keys.extend(present.map(|property| format!("{list}.{name}.{property}")));
            let speed = item.get("convection").and_then(|convection| convection.get("speed"));
            keys.extend(speed.map(|_| format!("{list}.{name}.convection.speed")));
        }
    }
    keys
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_factor_keeps_units_expressions_and_comments() {
        for (value, number, doubled) in [
            ("3 # kept", 3.0, "6.0 # kept"),
            ("\"2 kW/m2/K\"", 2000.0, "\"4 kW/m2/K\""),
            ("\"= 2 + 3\"", 5.0, "\"= 2 * (2 + 3)\""),
            ("{ table = [[0, 10], [100, 30]] }", 20.0, "{ table = [[0, 20.0], [100, 60.0]] }"),
            ("{ at_300k = 5, exponent = 0 }", 5.0, "{ at_300k = 10.0, exponent = 0 }"),
        ] {
            let text = format!("[a]\nh = {value}\n");
            assert!((number_at(&text, "a.h", 323.15).unwrap().unwrap() - number).abs() < 1e-9, "{value}");
            assert_eq!(scaled_text(&text, "a.h", 2.0).unwrap(), text.replace(value, doubled));
        }
        assert_eq!(number_at("[a]", "a.h", 300.0), Ok(None));
    }
}
