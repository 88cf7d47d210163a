//! A unit's `modelDescription.xml`. The variables have the order and the value references of `network.c`.

use super::unit::{Input, Unit};

/// An entry of the model's structure. It counts the variables from 1, and their value references count from 0.
fn unknown(reference: usize, depends_on: impl IntoIterator<Item = usize>) -> String {
    let indices: Vec<String> = depends_on.into_iter().map(|reference| (reference + 1).to_string()).collect();
    format!("      <Unknown index=\"{}\" dependencies=\"{}\"/>\n", reference + 1, indices.join(" "))
}

pub fn text(unit: &Unit, guid: &str) -> String {
    let (ambient, state_count) = (unit.source_count, unit.causes_of_rates.len());
    let first_temperature = unit.inputs.len();
    let first_rise = first_temperature + unit.outputs.len();
    let first_rate = first_rise + state_count;

    let mut variables = String::new();
    let mut add = |reference: usize, name: &str, role: &str, value: &str| {
        variables += &format!(
            "    <ScalarVariable name=\"{name}\" valueReference=\"{reference}\" {role}><Real {value}/></ScalarVariable>\n"
        );
    };
    for (index, Input { name, unit, start, range }) in unit.inputs.iter().enumerate() {
        let range = range.map(|[low, high]| format!(r#" min="{low}" max="{high}""#)).unwrap_or_default();
        add(index, name, r#"causality="input""#, &format!(r#"unit="{unit}" start="{start}"{range}"#));
    }
    for (index, name) in unit.outputs.iter().enumerate() {
        add(first_temperature + index, name, r#"causality="output""#, r#"unit="degC""#);
    }
    let [of_states, of_rates] = unit.state_units;
    for index in 0..state_count {
        add(
            first_rise + index,
            &format!("rise{}", index + 1),
            r#"initial="exact""#,
            &format!(r#"{of_states}start="0""#),
        );
    }
    for index in 0..state_count {
        let value = format!(r#"{of_rates}derivative="{}""#, first_rise + index + 1);
        add(first_rate + index, &format!("der(rise{})", index + 1), r#"initial="calculated""#, &value);
    }

    let known = |inputs: &[usize], states: &[usize]| {
        Vec::from_iter(inputs.iter().copied().chain(states.iter().map(|state| first_rise + state)))
    };
    let output = |(index, states): (usize, &Vec<usize>)| unknown(first_temperature + index, known(&[ambient], states));
    let outputs: String = unit.states_of_outputs.iter().enumerate().map(output).collect();
    let rate =
        |(index, [inputs, states]): (usize, &[Vec<usize>; 2])| unknown(first_rate + index, known(inputs, states));
    let rates: String = unit.causes_of_rates.iter().enumerate().map(rate).collect();
    let shared = r#"modelIdentifier="network" canNotUseMemoryManagementFunctions="true" canGetAndSetFMUstate="true""#;
    let sources = r#"<SourceFiles><File name="network.c"/></SourceFiles>"#;
    let version = env!("CARGO_PKG_VERSION");
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="2.0" modelName="network" guid="{guid}" description="A thermal network" generationTool="zth {version}" variableNamingConvention="flat" numberOfEventIndicators="0">
  <ModelExchange {shared} completedIntegratorStepNotNeeded="true">{sources}</ModelExchange>
  <CoSimulation {shared} canHandleVariableCommunicationStepSize="true">{sources}</CoSimulation>
  <UnitDefinitions>
    <Unit name="W"><BaseUnit kg="1" m="2" s="-3"/></Unit>
    <Unit name="degC"><BaseUnit K="1" offset="273.15"/></Unit>
    <Unit name="K"><BaseUnit K="1"/></Unit>
    <Unit name="K/s"><BaseUnit K="1" s="-1"/></Unit>
    <Unit name="W/(m2.K)"><BaseUnit kg="1" s="-3" K="-1"/></Unit>
  </UnitDefinitions>
  <LogCategories><Category name="logStatusError"/></LogCategories>
  <DefaultExperiment startTime="0" stopTime="1" tolerance="1e-6"/>
  <ModelVariables>
{variables}  </ModelVariables>
  <ModelStructure>
    <Outputs>
{outputs}    </Outputs>
    <Derivatives>
{rates}    </Derivatives>
    <InitialUnknowns>
{outputs}{rates}    </InitialUnknowns>
  </ModelStructure>
</fmiModelDescription>
"#
    )
}
