//! The name and one-line summary of each method, for menus.

use super::Method;

/// Returns the display name and the summary.
pub fn describe_method(method: Method) -> (&'static str, &'static str) {
    match method {
        Method::Fused => (
            "Fused",
            "The most accurate. Sections on bar lines, with roles.",
        ),
        Method::Laplacian => (
            "Laplacian",
            "Clusters beats by their repeats. McFee and Ellis 2014.",
        ),
        Method::Mscom => (
            "MSCOM",
            "Nested groups, down to single beats. De Berardinis et al. 2020.",
        ),
        Method::Dmscom => ("DMSCOM", "MSCOM with weak repeats filtered out first."),
        Method::L1graph => (
            "l1 graph",
            "Goes by how the sound pulses. Slower. Panagakis et al. 2011.",
        ),
        Method::Predictive => (
            "Predictive",
            "Groups your sections, or else Fused's. Foster et al. 2012.",
        ),
    }
}
