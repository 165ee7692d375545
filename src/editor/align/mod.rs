//! The view of a group, or of one track against its sidechain: Listen, a row for each track, and Apply.

mod plots;
mod rows;

use super::theme::{self, GAP, take_bottom, take_top};
use super::{Controls, Editor, Scene, guide};
use crate::group::words;
use crate::group::{ENOUGH_S, Phase, View};
use egui::{Align, Button, Layout, Rect, Ui, vec2};

impl Editor {
    /// Says whether it is at work, and so should be drawn again soon.
    pub(super) fn align_view(
        &mut self,
        ui: &mut Ui,
        mut rest: Rect,
        scene: &Scene,
        controls: &Controls,
        zoom: f32,
    ) -> bool {
        let (view, has_a_sidechain) = (self.group.view(), self.viewer.link().tap().has_a_sidechain());
        let is_ready = view.tracks.len() > 1 || view.group.is_none() && has_a_sidechain;
        let instruction = words::instruction(&view, has_a_sidechain);
        let progress = (view.phase == Phase::Listening).then_some((view.heard_s / ENOUGH_S).min(1.0) as f32);
        let bar_height = 44.0 * theme::enlargement(ui);
        guide::show(ui, &mut rest, 108.0 * zoom.max(0.95), &instruction, None, progress, 0.0);
        let ui = &mut theme::apart(ui, "align");
        self.buttons(ui, take_top(&mut rest, bar_height + 4.0), &view, is_ready, controls);
        take_bottom(&mut rest, GAP);
        let lower = take_bottom(&mut rest, 200.0 * zoom.max(0.82));
        take_bottom(&mut rest, GAP);
        let chosen = view.tracks.iter().find(|track| Some(track.id) == self.chosen_track);
        let chosen = chosen.or(view.tracks.iter().find(|track| track.is_own)).or(view.tracks.first());
        self.chosen_track =
            rows::show(ui, rest, &view, chosen.map(|track| track.id), scene, &self.group).or(self.chosen_track);
        chosen.into_iter().for_each(|track| plots::show(ui, lower, &view, track, &self.group));
        matches!(view.phase, Phase::Waiting | Phase::Listening | Phase::Judging)
    }

    fn buttons(&self, ui: &mut Ui, rect: Rect, view: &View, is_ready: bool, controls: &Controls) {
        let ui = &mut theme::area(ui, rect, Layout::left_to_right(Align::Center));
        let size = vec2(104.0, 30.0) * theme::enlargement(ui);
        let is_listening = matches!(view.phase, Phase::Waiting | Phase::Listening);
        let listen = Button::new(if is_listening { "Stop" } else { "Listen" }).min_size(size).selected(is_listening);
        if ui
            .add_enabled(is_ready || is_listening, listen)
            .on_hover_text("Measure every track as it comes in.")
            .clicked()
        {
            if is_listening { self.group.stop() } else { self.group.listen() }
        }
        let apply = Button::new("Apply").min_size(size).selected(view.can_apply);
        if ui.add_enabled(view.can_apply, apply).on_hover_text("Set each track's shift and polarity.").clicked() {
            self.group.apply();
        }
        let is_on = view.tracks.iter().any(|track| track.setting.is_on);
        let switch = Button::new(if is_on { "● Aligned" } else { "○ Aligned" }).min_size(size);
        if ui
            .add(switch)
            .on_hover_text("Hear every track with its shift and polarity, or as it was recorded.")
            .clicked()
        {
            self.group.switch(!is_on);
        }
        if self.viewer.parameters.bypass.value() {
            ui.colored_label(theme::AMBER, "Bypassed");
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let list = controls.list(ui, &self.viewer.parameters.group);
            list.on_hover_text("Tracks that have the same group are aligned together.")
                .labelled_by(ui.label("Group").id);
        });
    }
}
