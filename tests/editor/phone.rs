//! Switching the phone page on and off.

use super::studio::{Studio, open};

#[test]
fn the_phone_page_is_off_until_pressed_outlives_the_editor_and_stops_with_the_plugin() {
    let mut studio = Studio::new();
    let address = |studio: &Studio| studio.plugin.phone.server().as_ref().map(|server| server.address());
    studio.click("Phone");
    assert_eq!(address(&studio), None);
    studio.click("127.0.0.1 (this computer only)");
    assert!(studio.shows(&format!("On at {}, 0 watching", address(&studio).unwrap())));
    studio.click("Switch off");
    assert_eq!(address(&studio), None);
    studio.click("127.0.0.1 (this computer only)");
    studio.screen = open(&studio.plugin, &studio.kit);
    assert!(studio.shows("● Phone: 0"));
    let address = address(&studio).unwrap();
    drop(studio.plugin);
    std::net::TcpListener::bind(address).expect("the port is free again");
}
