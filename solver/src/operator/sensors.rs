//! Reads the temperatures of groups and probes from a field.

use std::collections::HashMap;

use zth_mesher::internal::Site;
use zth_shaders::port::Exchange;

use super::nodes::{HalfCell, Nodes, Scheme, face_end};
use super::port::{FaceKey, Port};
use super::ports::{Losses, Ports, corner_weights, heated_sites};

/// A state of the nodes, with what is needed to get from a cell's centre to its faces.
#[derive(Clone, Copy)]
pub struct Snapshot<'a> {
    /// The rise over the ambient, K.
    pub field: &'a [f32],
    /// What must be added to `field`, K. It may be empty.
    pub remainder: &'a [f32],
    /// The rise at which conductivities are taken, K.
    pub property_field: &'a [f32],
    /// The power of each group, W.
    pub powers: &'a [f64],
    /// What gives the outflow of each port.
    pub exchange: &'a [Exchange],
}

impl Snapshot<'_> {
    /// The rise of a node, K.
    #[inline]
    pub fn rise(&self, node: usize) -> f64 {
        f64::from(self.field[node]) + self.remainder.get(node).map_or(0.0, |&remainder| f64::from(remainder))
    }

    /// The heat that leaves through the port of this index, W.
    #[inline]
    pub(crate) fn outflow(&self, index: usize, port: &Port) -> f64 {
        let Exchange { conductance, temperature } = self.exchange[index];
        f64::from(conductance) * (self.rise(port.node) - port.lumped.map_or(temperature.into(), |node| self.rise(node)))
    }
}

/// A face of a cell. The cell scheme has no unknown there, so its temperature comes from its heat balance.
struct Face {
    inside: HalfCell,
    outside: Option<HalfCell>,
    /// The groups that heat the face, each with the fraction of its power.
    heating: Vec<(usize, f64)>,
    /// The ports that cool it, with their indices.
    ports: Vec<(usize, Port)>,
}

impl Face {
    /// How much warmer the face is than the cell's centre, whose rise is `centre`, K.
    fn rise_over_centre(&self, nodes: &Nodes, state: &Snapshot, centre: f64) -> f64 {
        let conductance = |half: &HalfCell| half.conductance(&nodes.grid, state.property_field[half.node]);
        let heating: f64 = self.heating.iter().map(|&(group, fraction)| fraction * state.powers[group]).sum();
        let cooling: f64 = self.ports.iter().map(|(index, port)| state.outflow(*index, port)).sum();
        let outside_conductance = self.outside.as_ref().map_or(0.0, conductance);
        let outside_rise = self.outside.map_or(0.0, |half| state.rise(half.node));
        (heating - cooling + outside_conductance * (outside_rise - centre))
            / (conductance(&self.inside) + outside_conductance)
    }
}

/// One of the places over which a sensor averages.
struct Point {
    indices: [usize; 3],
    node: usize,
    weight: f64,
    /// The faces of its cell that it lies on. There are none in the vertex scheme.
    faces: Vec<Face>,
    /// In the cell scheme, the group that heats only a part of the cell, and how much warmer that part is, K/W.
    crowding: Option<(usize, f64)>,
    /// Whether it is in the cell scheme, and an outline cuts its cell.
    is_cut: bool,
}

/// The region of a group or a probe.
pub struct Sensor {
    points: Vec<Point>,
    point_by_node: HashMap<usize, usize>,
}

/// For each heated cell face, the groups that heat it, each with the fraction of its power.
fn heated_faces(nodes: &Nodes) -> HashMap<FaceKey, Vec<(usize, f64)>> {
    let mut faces: HashMap<FaceKey, Vec<(usize, f64)>> = HashMap::new();
    for (group, sites) in heated_sites(nodes) {
        for site in sites.iter().filter(|site| site.at != [0; 3]) {
            // A heated top face is also the bottom face of the cell that covers it.
            let from_above = nodes.grid.neighbour(site.cell, 2, 1).map(|cover| (cover, face_end(2, -1)));
            for face in from_above.into_iter().chain([(site.cell, site.at)]) {
                faces.entry(face).or_default().push((group, site.weight));
            }
        }
    }
    faces
}

impl Sensor {
    /// The sensors of the groups, and then those of the probes.
    pub(crate) fn all(nodes: &Nodes, ports: &Ports, currents: &[Losses]) -> Vec<Self> {
        let mut sensors = Self::on_sites(nodes, ports);
        for losses in currents {
            // No parabola is laid through the points of a conductor, which is what being cut says.
            let point = |(&node, &weight)| Point {
                indices: [0; 3],
                node,
                weight,
                faces: Vec::new(),
                crowding: None,
                is_cut: true,
            };
            sensors[losses.sensor] = Self::new(losses.nodes.iter().zip(&losses.fractions).map(point).collect());
        }
        sensors
    }

    fn on_sites(nodes: &Nodes, ports: &Ports) -> Vec<Self> {
        let grid = &nodes.grid;
        let point = |indices, weight, faces| Point {
            indices,
            node: nodes.level.node(indices),
            weight,
            faces,
            crowding: None,
            is_cut: false,
        };
        if nodes.scheme == Scheme::Vertex {
            let at_vertex = |(vertex, weight)| point(vertex, weight, Vec::new());
            let sensor = |sites: &Vec<Site>| Self::new(corner_weights(sites).into_iter().map(at_vertex).collect());
            return grid.sensors.iter().map(sensor).collect();
        }
        let cooled = ports.by_face();
        let heated = heated_faces(nodes);
        let face = |cell: [usize; 3], axis: usize, side: i8| {
            let key = (cell, face_end(axis, side));
            Face {
                inside: HalfCell::new(nodes, cell, axis, side),
                outside: grid.neighbour(cell, axis, side).map(|neighbour| HalfCell::new(nodes, neighbour, axis, -side)),
                heating: heated.get(&key).cloned().unwrap_or_default(),
                ports: cooled.get(&key).cloned().unwrap_or_default(),
            }
        };
        let in_cell = |sensor: usize, site: &Site| {
            let faces = site.ends().map(|(axis, side)| face(site.cell, axis, side)).collect();
            let is_crowded = sensor < grid.model.groups.len() && site.resistance != 0.0;
            let crowding = is_crowded.then(|| (sensor, site.weight * f64::from(site.resistance)));
            Point { crowding, is_cut: is_crowded || grid.is_cut(site.cell), ..point(site.cell, site.weight, faces) }
        };
        let sensor =
            |(index, sites): (usize, &Vec<Site>)| Self::new(sites.iter().map(|site| in_cell(index, site)).collect());
        grid.sensors.iter().enumerate().map(sensor).collect()
    }

    fn new(points: Vec<Point>) -> Self {
        let point_by_node = points.iter().enumerate().map(|(index, point)| (point.node, index)).collect();
        Self { points, point_by_node }
    }

    /// The node of each of its points, with the point's weight.
    pub(crate) fn weights(&self) -> impl Iterator<Item = (usize, f64)> {
        self.points.iter().map(|point| (point.node, point.weight))
    }

    /// The nodes that its values depend on.
    pub fn nodes(&self) -> impl Iterator<Item = usize> {
        self.points
            .iter()
            .flat_map(|point| point.faces.iter().filter_map(|face| Some(face.outside?.node)).chain([point.node]))
    }

    /// Whether its values depend on the exchange of any port.
    pub fn is_cooled(&self) -> bool {
        self.points.iter().flat_map(|point| &point.faces).any(|face| !face.ports.is_empty())
    }

    /// The rise at each of the sensor's points, K. It is linear in the field and the powers.
    pub fn values(&self, nodes: &Nodes, state: &Snapshot) -> Vec<f64> {
        let value = |point: &Point| {
            let centre = state.rise(point.node);
            let crowding = point.crowding.map_or(0.0, |(group, per_watt)| per_watt * state.powers[group]);
            centre + crowding + point.faces.iter().map(|face| face.rise_over_centre(nodes, state, centre)).sum::<f64>()
        };
        self.points.iter().map(value).collect()
    }

    /// The weighted mean of the points' values.
    pub fn mean(&self, values: &[f64]) -> f64 {
        self.points.iter().zip(values).map(|(point, value)| point.weight * value).sum()
    }

    /// The largest of the points' values, raised to the top of a parabola through its neighbours in x and in y.
    /// This matters because cells are widest in the middle of a chip, where the peak is.
    pub fn maximum(&self, nodes: &Nodes, values: &[f64]) -> f64 {
        let hottest_of = |points: &mut dyn Iterator<Item = usize>| {
            points.reduce(|best, index| if values[index] > values[best] { index } else { best })
        };
        // The cell scheme holds the heat in a cut cell back, to stay a bound. So such a cell can be a false peak.
        let hottest = hottest_of(&mut (0..values.len()).filter(|&index| !self.points[index].is_cut))
            .or_else(|| hottest_of(&mut (0..values.len())))
            .unwrap_or(0);
        let gain_along = |axis| self.gain_between_points(nodes, values, hottest, axis).unwrap_or(0.0);
        values[hottest] + gain_along(0) + gain_along(1)
    }

    /// How far the peak along an axis lies above the hottest point. There is none at the sensor's edge.
    fn gain_between_points(&self, nodes: &Nodes, values: &[f64], hottest: usize, axis: usize) -> Option<f64> {
        let centre = self.points[hottest].indices;
        let neighbour = |steps: isize| {
            let mut indices = centre;
            indices[axis] =
                centre[axis].checked_add_signed(steps).filter(|&index| index < nodes.level.shape()[axis])?;
            let point =
                *self.point_by_node.get(&nodes.level.node(indices)).filter(|&&point| !self.points[point].is_cut)?;
            Some(Neighbour {
                offset: nodes.position(axis, indices[axis]) - nodes.position(axis, centre[axis]),
                drop: values[hottest] - values[point],
            })
        };
        let before = neighbour(-1)?;
        let after = neighbour(1)?;
        let centred = Parabola::through(before, after);
        // A plateau that ends in a cliff is no parabola. The next point on the side of the peak shows that.
        let (near, far) = if centred.slope > 0.0 { (after, neighbour(2)?) } else { (before, neighbour(-2)?) };
        let one_sided_gain = if far.drop > near.drop { Parabola::through(near, far).peak } else { 0.0 };
        Some(centred.peak.min(one_sided_gain).min(far.drop / 8.0))
    }
}

/// A point near the hottest one.
#[derive(Clone, Copy)]
struct Neighbour {
    /// Its position less that of the hottest point, m.
    offset: f64,
    /// How much cooler it is, K.
    drop: f64,
}

/// A parabola through the hottest point and two of its neighbours.
struct Parabola {
    /// Its slope at the hottest point, K/m.
    slope: f64,
    /// How far its top lies above that point, K, or 0 if it has no top.
    peak: f64,
}

impl Parabola {
    fn through(first: Neighbour, second: Neighbour) -> Self {
        let curvature = (second.drop / second.offset - first.drop / first.offset) / (second.offset - first.offset);
        let slope = curvature * first.offset - first.drop / first.offset;
        Self { slope, peak: if curvature > 0.0 { slope * slope / (4.0 * curvature) } else { 0.0 } }
    }
}
