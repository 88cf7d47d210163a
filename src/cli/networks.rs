//! Prints a network on the terminal.

use zth::network::{Network, element_table};
use zth::report::digits;

use crate::cli::console::{self, Print};

/// Prints the Rth of each self-impedance, and its elements too if they fit on a screen.
pub fn print(network: &Network) {
    for impedance in network.self_impedances() {
        console::say(&format!("\n{}: Rth {} K/W", impedance.source, digits(impedance.foster.rth(), 5)));
        if network.sources().len() <= 2 && impedance.foster.r().len() <= 30 {
            element_table(impedance).print();
        }
    }
}
