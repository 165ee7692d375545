//! X11 gives a key to every client that asks for it, so a connection of our own hears each one too.

use super::Wanted;
use crate::editor::x11::id_of;
use nice_plug_egui::baseview::WindowContext;
use std::error::Error;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{ChangeWindowAttributesAux, ConnectionExt, EventMask, KeyPressEvent};
use x11rb::rust_connection::RustConnection;

/// As evdev numbers them, which baseview takes for granted too.
const STEERING: [u8; 7] = [23, 36, 9, 113, 111, 114, 116];

pub struct Relay {
    connection: RustConnection,
    window: u32,
    wanted: Wanted,
}

impl Relay {
    pub fn from(window: &WindowContext) -> Option<Self> {
        let window = id_of(window)?;
        let (connection, _) = x11rb::connect(None).ok()?;
        let keys = ChangeWindowAttributesAux::new().event_mask(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        connection.change_window_attributes(window, &keys).ok()?.check().ok()?;
        Some(Self { connection, window, wanted: Wanted::default() })
    }

    /// Passes on what has been pressed since the last frame, and then keeps `wanted`.
    pub fn keep(&mut self, wanted: Wanted) {
        let kept = std::mem::replace(&mut self.wanted, wanted).among(&STEERING);
        while let Ok(Some(event)) = self.connection.poll_for_event() {
            // A host that sends us its keys must not get them back.
            if let Event::KeyPress(key) | Event::KeyRelease(key) = event
                && !event.sent_event()
                && kept.is_some_and(|kept| !kept.contains(&key.detail))
            {
                let _ = self.pass_on(key);
            }
        }
    }

    /// To the nearest window above ours that listens for keys, where it would have gone by itself.
    fn pass_on(&self, key: KeyPressEvent) -> Result<(), Box<dyn Error>> {
        let mut window = self.window;
        loop {
            let tree = self.connection.query_tree(window)?.reply()?;
            if tree.parent == tree.root {
                return Ok(());
            }
            let child = std::mem::replace(&mut window, tree.parent);
            if self.connection.get_window_attributes(window)?.reply()?.all_event_masks.contains(EventMask::KEY_PRESS) {
                let key = KeyPressEvent { event: window, child, ..key };
                return Ok(self.connection.send_event(false, window, EventMask::KEY_PRESS, key)?.check()?);
            }
        }
    }
}
