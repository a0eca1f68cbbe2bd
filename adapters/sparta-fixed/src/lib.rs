//! The same adapter, on sparta 0.1.4.

#[path = "../../src/sparta.rs"]
pub mod sparta;

#[test]
fn the_order_is_mended_and_the_narrowing_is_not() {
    for report in [sparta::patricia_environments(), sparta::powersets()] {
        let failed: Vec<_> = report.failures().map(|it| &it.law).collect();
        assert_eq!(failed, ["narrow-between"], "{report}");
    }
}
