//! Changes one value in the text of a TOML file, and leaves the rest as it is.

use toml_edit::{DocumentMut, InlineTable, Item, Table, Value};
use zth_units::{Diagnostic, suggest};

use super::materials::BUILT_IN_TOML;
use crate::model::Model;

const AXES: [&str; 3] = ["x", "y", "z"];
const MOST_DOTS_IN_KEY: usize = 20;

/// The key with `list[2]` written as `list.2`.
pub(super) fn dotted(key: &str) -> String {
    key.replace('[', ".").replace(']', "")
}

/// The rest of `key` after `name`, if it starts with that whole name in any letter case. Names may hold dots.
fn strip_name<'a>(key: &'a str, name: &str) -> Option<&'a str> {
    let (_, rest) = key.split_at_checked(name.len()).filter(|(start, _)| start.eq_ignore_ascii_case(name))?;
    if rest.is_empty() { Some(rest) } else { rest.strip_prefix('.') }
}

/// The name that `key` starts with, and the rest of the key. The longest name wins, and then the exact letter case.
fn best_name<'k, 'n>(key: &'k str, names: impl Iterator<Item = &'n str>) -> Option<(&'n str, &'k str)> {
    let matches = names.filter_map(|name| Some((name, strip_name(key, name)?)));
    matches.min_by_key(|(name, rest)| (rest.len(), !key.starts_with(name)))
}

/// The index of the item of a list that `key` starts with, and the rest of the key.
///
/// An item goes by its name, by its layer, by its number from 1, or by `x`, `y` or `z`.
fn find_item<'k>(list: &Item, key: &'k str) -> Result<(usize, &'k str), String> {
    let items = (0..).map_while(|index: usize| list.get(index));
    let labels: Vec<Option<&str>> = items.map(|item| item.get("name").or(item.get("layer"))?.as_str()).collect();
    let known_labels = || labels.iter().flatten().copied();
    if let Some((label, rest)) = best_name(key, known_labels()) {
        let indices: Vec<usize> = (0..labels.len()).filter(|&index| labels[index] == Some(label)).collect();
        return match indices[..] {
            [index] => Ok((index, rest)),
            _ => Err(format!("several items go by `{label}`; give one's number, from 1")),
        };
    }
    let (first, rest) = key.split_once('.').unwrap_or((key, ""));
    let axis_number = AXES.iter().position(|axis| *axis == first).map(|index| index + 1);
    match first.parse::<usize>().ok().or(axis_number) {
        Some(number) if (1..=labels.len()).contains(&number) => Ok((number - 1, rest)),
        None if known_labels().next().is_some() => {
            Err(format!("nothing is called `{first}`; {}", suggest(first, known_labels())))
        }
        _ => Err(format!("`{first}` is no item; give a number from 1 to {}", labels.len())),
    }
}

/// The item that `key` leads to from `item`. It adds the tables that are missing on the way, and the item may be empty.
fn item_at<'a>(item: &'a mut Item, key: &str) -> Result<&'a mut Item, String> {
    if key.is_empty() {
        return Ok(item);
    }
    if item.is_array() || item.is_array_of_tables() {
        let (index, rest) = find_item(item, key)?;
        return item_at(&mut item[index], rest);
    }
    if item.is_none() {
        if AXES.contains(&key) || key.starts_with(|character: char| character.is_ascii_digit()) {
            return Err("the file has no such list to change a part of; give all of it, as in size=[10,12]".to_owned());
        }
        *item = Item::Value(InlineTable::new().into());
    }
    let Some(table) = item.as_table_like() else {
        return Err(format!("`{key}` cannot follow a plain value; give the whole value"));
    };
    let existing = best_name(key, table.iter().map(|(name, _)| name));
    let (name, rest) = existing.or(key.split_once('.')).unwrap_or((key, ""));
    // The rest is taken from the key again, so that the table is no longer borrowed.
    let rest = &key[key.len() - rest.len()..];
    let name = name.to_owned();
    item_at(&mut item[&name], rest)
}

/// Puts a value in an item's place. The spaces and the comment around the old value stay.
fn replace(item: &mut Item, mut value: Value) {
    if let Some(old) = item.as_value() {
        *value.decor_mut() = old.decor().clone();
    }
    *item = Item::Value(value);
}

/// The item of a file that a user's key names. A built-in material is copied into the file first.
pub(super) fn named_item<'a>(document: &'a mut DocumentMut, key: &str) -> Result<&'a mut Item, String> {
    let key = dotted(key);
    if key.matches('.').count() > MOST_DOTS_IN_KEY {
        return Err("the key has too many parts; write it like layers.ceramic.thickness".to_owned());
    }
    copy_built_in_material(document, &key)?;
    item_at(document.as_item_mut(), &key)
}

/// Copies a built-in material into the file, if `key` leads to one of its properties.
fn copy_built_in_material(document: &mut DocumentMut, key: &str) -> Result<(), String> {
    let Some(material_key) = key.strip_prefix("materials.") else { return Ok(()) };
    let Some((name, _)) = material_key.split_once('.') else { return Ok(()) };
    let in_file = document.get("materials").and_then(Item::as_table_like);
    let names_in_file = || in_file.into_iter().flat_map(|table| table.iter()).map(|(name, _)| name);
    if best_name(material_key, names_in_file()).is_some() {
        return Ok(());
    }
    let built_in: DocumentMut = BUILT_IN_TOML.parse().map_err(|_| "the built-in materials are faulty")?;
    let Some(material) = built_in.get(name).and_then(|material| material.clone().into_value().ok()) else {
        let known = names_in_file().chain(built_in.iter().map(|(name, _)| name));
        return Err(format!("no material is called `{name}`; {}", suggest(name, known)));
    };
    document.entry("materials").or_insert(Item::Table(Table::new()));
    item_at(document.as_item_mut(), &format!("materials.{name}")).map(|item| replace(item, material))
}

/// toml_edit can panic on a text that is no TOML, so the other parser looks at each text first.
fn is_toml(text: &str) -> bool {
    toml::de::DeTable::parse(text).is_ok()
}

/// The text of a TOML file after a change of the form KEY=VALUE, such as `layers.ceramic.thickness=0.63`.
///
/// A value that is no TOML is taken as a string. A text that is no TOML is given back for its reader to refuse.
pub fn change(text: &str, change: &str) -> Result<String, String> {
    let (key, value) = change
        .split_once('=')
        .map(|(key, value)| (key.trim(), value.trim()))
        .filter(|(key, value)| !key.is_empty() && !value.is_empty())
        .ok_or("write it like layers.ceramic.thickness=0.63")?;
    let Some(Ok(mut document)) = is_toml(text).then(|| text.parse::<DocumentMut>()) else { return Ok(text.to_owned()) };
    let parsed_value = if is_toml(&format!("a = {value}")) { value.parse().ok() } else { None };
    replace(named_item(&mut document, key)?, parsed_value.unwrap_or_else(|| value.into()));
    Ok(document.to_string())
}

/// The values of the file after the changes, if they can all be made.
fn values_after<'a>(text: &str, changes: impl IntoIterator<Item = &'a String>) -> Option<toml::Table> {
    let changed = changes.into_iter().try_fold(text.to_owned(), |text, next| change(&text, next).ok())?;
    changed.parse().ok()
}

/// Whether later changes undo all that the one at `index` does.
fn is_overridden(text: &str, changes: &[String], index: usize) -> bool {
    let with_all = values_after(text, changes);
    let without_it = values_after(text, changes[..index].iter().chain(&changes[index + 1..]));
    // A change to the value that the file has anyway is still in force. Making it once more tells the two apart.
    let with_it_last = || values_after(text, changes.iter().chain([&changes[index]]));
    with_all.is_some() && with_all == without_it && with_all != with_it_last()
}

/// A warning if `key` leads into a material that nothing in the model is made of.
fn unused_material(key: &str, model: &Model) -> Option<Diagnostic> {
    let key = dotted(key);
    let material_key = strip_name(&key, "materials").filter(|rest| !rest.is_empty())?;
    let used: Vec<&str> = model.materials.iter().map(|material| material.name.as_str()).collect();
    if best_name(material_key, used.iter().copied()).is_some() {
        return None;
    }
    let name = material_key.split('.').next()?;
    Some(Diagnostic::new(
        "unused-change",
        format!("it has no effect, as nothing is made of `{name}`"),
        format!("change one of the materials in use: {}", used.join(", ")),
    ))
}

/// For each of the changes to `text`, a warning at its key if it has no effect.
///
/// `model` is what the changes have made, if the text is that of a model file.
pub fn unused_changes(text: &str, changes: &[String], model: Option<&Model>) -> Vec<Option<Diagnostic>> {
    let warning = |index: usize| {
        let key = changes[index].split_once('=')?.0.trim();
        let warning = if index + 1 < changes.len() && is_overridden(text, changes, index) {
            Diagnostic::new("unused-change", "it has no effect, as a later change replaces it", "remove one of the two")
        } else {
            unused_material(key, model?)?
        };
        Some(warning.at(key))
    };
    (0..changes.len()).map(warning).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_found_by_name_layer_number_and_axis() {
        let text = "a = [{ name = \"p.q\", size = [1, 2] }]\n[[b]] # kept\nlayer = \"k\"\nh = 5 # too\n";
        for (word, old, new) in [
            ("a.p.q.size.y=7", "2]", "7]"),
            ("A.P.Q.Size=[3, 4]", "[1, 2]", "[3, 4]"),
            ("a[1].size=[3, 4]", "[1, 2]", "[3, 4]"),
            ("b.k.h=2 kW/m2/K", "5", "\"2 kW/m2/K\""),
            ("b.1.t=9", "too\n", "too\nt = 9\n"),
        ] {
            assert_eq!(change(text, word), Ok(text.replace(old, new)));
        }
        assert!(change(text, "a.p.r.size=1").unwrap_err().contains("`p.q`"));
        let broken = format!("={{=9{}}}\n[", ",.".repeat(100));
        assert_eq!(change(&broken, "a=1"), Ok(broken));
        assert!(change(text, "b.2.h=1").unwrap_err().contains("from 1 to 1"));
        assert!(change(text, "materials.cu.density=1").unwrap().contains("specific_heat"));
    }
}
