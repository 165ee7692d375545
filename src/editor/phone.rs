//! The panel that switches the phone page on and off.

use super::theme::{self, GREEN, RED};
use crate::instance::Viewer;
use crate::remote::{self, Switch};
use egui::{Align, Color32, Layout, Rect, RichText, ScrollArea, Sense, Ui, Vec2, vec2};
use qrcode::QrCode;
use std::net::IpAddr;

#[derive(Clone, Default)]
pub struct Phone {
    switch: Switch,
    /// Listed when the panel opens, since networks come and go.
    addresses: Option<Vec<(IpAddr, String)>>,
    fault: Option<String>,
    /// The link that the code was made for, and its modules.
    code: (String, Vec<qrcode::Color>),
}

impl Phone {
    pub fn new(switch: Switch) -> Self {
        Self { switch, ..Self::default() }
    }

    pub fn button_label(&self) -> String {
        self.switch.server().as_ref().map_or("Phone".into(), |server| format!("● Phone: {}", server.viewers()))
    }

    pub fn close(&mut self) {
        self.addresses = None;
        self.fault = None;
    }

    pub fn show(&mut self, ui: &mut Ui, rect: Rect, viewer: &Viewer) {
        let inside = theme::titled_card(
            ui,
            rect,
            "Show on phone",
            "A read-only page with the reading and the advice. It is plain HTTP: use a network that you trust.",
        );
        let link = self.switch.server().as_ref().map(|server| (server.link(), server.address(), server.viewers()));
        ScrollArea::vertical().id_salt("phone").show(
            &mut theme::area(ui, inside, Layout::top_down(Align::Min)),
            |ui| {
                let Some((link, address, viewers)) = link else { return self.choose_address(ui, viewer) };
                self.paint_code(ui, &link, inside.width().min(inside.height() - 100.0 * theme::enlargement(ui)));
                ui.colored_label(GREEN, format!("On at {address}, {viewers} watching"));
                ui.label("Scan it with a phone on the same network.");
                ui.horizontal(|ui| {
                    if ui
                        .button("Switch off")
                        .on_hover_text("The link stops working. Switching on again makes a new one.")
                        .clicked()
                    {
                        *self.switch.server() = None;
                    }
                    if ui.button("Copy link").on_hover_text(&link).clicked() {
                        ui.copy_text(link);
                    }
                });
            },
        );
    }

    fn choose_address(&mut self, ui: &mut Ui, viewer: &Viewer) {
        let addresses = self.addresses.get_or_insert_with(|| remote::local_addresses().unwrap_or_default());
        if addresses.iter().all(|(address, _)| address.is_loopback()) {
            ui.colored_label(
                RED,
                "This computer is on no network. Join the phone's Wi-Fi, then open this panel again.",
            );
        } else {
            ui.label("Pick this computer's address on the phone's network.");
        }
        for (address, interface) in addresses.iter() {
            let place = if address.is_loopback() { "this computer only" } else { interface };
            if ui.button(format!("{address} ({place})")).clicked() {
                let viewer = viewer.clone();
                let started = self.switch.turn_on((*address, 0).into(), move || viewer.display());
                self.fault = started.err().map(|error| equidist_core::display::capitalised(&error.to_string()));
            }
        }
        if let Some(fault) = &self.fault {
            ui.label(RichText::new(fault).color(RED));
        }
    }

    fn paint_code(&mut self, ui: &mut Ui, link: &str, most: f32) {
        /// Scanners need this many blank modules around the code.
        const MARGIN: usize = 4;
        if self.code.0 != link {
            self.code = (link.to_owned(), QrCode::new(link).map(QrCode::into_colors).unwrap_or_default());
        }
        let modules = &self.code.1;
        let scale = ui.pixels_per_point();
        let width = modules.len().isqrt();
        // Whole pixels keep the edges sharp.
        let module = (most * scale / (width + 2 * MARGIN) as f32).floor().max(2.0) / scale;
        let (rect, _) = ui.allocate_exact_size(Vec2::splat(module * (width + 2 * MARGIN) as f32), Sense::hover());
        let corner = (rect.min * scale).round() / scale;
        let mut mesh = egui::Mesh::default();
        mesh.add_colored_rect(Rect::from_min_size(corner, rect.size()), Color32::WHITE);
        for (index, _) in modules.iter().enumerate().filter(|(_, colour)| **colour == qrcode::Color::Dark) {
            let place = vec2((index % width + MARGIN) as f32, (index / width + MARGIN) as f32) * module;
            mesh.add_colored_rect(Rect::from_min_size(corner + place, Vec2::splat(module)), Color32::BLACK);
        }
        ui.painter().add(mesh);
    }
}
