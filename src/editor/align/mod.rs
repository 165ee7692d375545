//! The view of a group, or of one track against its sidechain: Listen, a row for each track, and Apply.

mod buttons;
mod chosen;
mod plots;
mod row;
mod table;
mod tracks;

use super::setups::{Purpose, SetupList};
use super::theme::{self, GAP, take_bottom, take_top};
use super::{Controls, Scene, guide};
use crate::group::{ENOUGH_S, Group, GroupView, Phase, TrackView, words};
use crate::instance::Viewer;
use egui::{Align, Button, Layout, Rect, ScrollArea, Ui};

/// What the rest of the editor lends the view for one frame.
pub(super) struct Context<'a> {
    pub scene: &'a Scene,
    pub controls: &'a Controls<'a>,
    pub viewer: &'a Viewer,
}

/// What is under the buttons.
#[derive(Clone, Copy, PartialEq)]
enum AlignPage {
    Table,
    Tracks,
    Setups,
}

#[derive(Clone)]
pub(super) struct AlignView {
    group: Group,
    page: AlignPage,
    chosen_track: Option<u64>,
    is_soloing: bool,
}

impl AlignView {
    pub(super) fn new(group: Group) -> Self {
        Self { group, page: AlignPage::Table, chosen_track: None, is_soloing: false }
    }

    /// `bar` is its part of the top bar. Says whether it is at work, and so should be drawn again soon.
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        bar: Rect,
        mut rest: Rect,
        context: &Context,
        setups: &mut SetupList,
        zoom: f32,
    ) -> bool {
        let view = self.group.view();
        let has_a_sidechain = context.viewer.link().tap().has_a_sidechain();
        let is_ready = view.tracks.len() > 1 || view.group.is_none() && has_a_sidechain;
        let page = if self.page == AlignPage::Table && !is_ready { AlignPage::Tracks } else { self.page };
        self.top_bar(&mut theme::apart(ui, "align bar"), bar, &view, page, setups);

        let instruction = words::instruction(&view, has_a_sidechain);
        let is_filling = view.phase == Phase::Listening && view.heard_s < ENOUGH_S;
        let progress = is_filling.then_some((view.heard_s / ENOUGH_S) as f32);
        guide::show(
            ui,
            &mut rest,
            96.0 * zoom.max(0.95),
            &instruction,
            words::warning(&view).as_deref(),
            progress,
            0.0,
        );

        let ui = &mut theme::apart(ui, "align");
        let strip = take_top(&mut rest, 46.0 * theme::enlargement(ui));
        if buttons::show(ui, strip, &view, &self.group, is_ready, context.scene.settings.bypass) {
            self.page = AlignPage::Table;
        }
        take_bottom(&mut rest, GAP);
        let was_soloing = self.is_soloing;
        self.is_soloing &= page == AlignPage::Table;
        match page {
            AlignPage::Table => self.table(&mut theme::apart(ui, "table"), rest, &view, context.scene, zoom),
            AlignPage::Tracks => self.page = tracks::show(ui, rest, &self.group, context).unwrap_or(self.page),
            AlignPage::Setups => self.setups(&mut theme::apart(ui, "setups"), rest, &view, context.viewer, setups),
        }
        if self.is_soloing || was_soloing {
            self.group.solo(self.chosen(&view).map(|track| track.id).filter(|_| self.is_soloing));
        }
        self.is_soloing || view.phase.is_listening() || view.phase == Phase::Judging
    }

    fn top_bar(&mut self, ui: &mut Ui, rect: Rect, view: &GroupView, shown: AlignPage, setups: &mut SetupList) {
        let ui = &mut theme::area(ui, rect, Layout::right_to_left(Align::Center));
        for (page, label, tooltip) in [
            (AlignPage::Setups, "Setups", "Save these delays under a name, or load a saved setup."),
            (AlignPage::Tracks, "Tracks", "Choose the tracks that are aligned together."),
        ] {
            if ui.add(Button::new(label).selected(shown == page)).on_hover_text(tooltip).clicked() {
                self.page = if self.page == page { AlignPage::Table } else { page };
                setups.refresh();
            }
        }
        buttons::options(ui, view, &self.group);
    }

    fn setups(&self, ui: &mut Ui, rect: Rect, view: &GroupView, viewer: &Viewer, setups: &mut SetupList) {
        let purpose = Purpose {
            hint: "A setup holds each track's delay and polarity. It is loaded by the tracks' names.",
            cannot_save: (!view.is_applied).then_some("Nothing is applied yet."),
            save: &|path, replaces| self.group.save_setup(path, replaces, viewer.link().layout()),
            verb: "Load",
            load: &|_, path| Ok(words::loaded(&self.group.load_setup(path)?)),
        };
        let ui = &mut theme::area(ui, theme::card(ui, rect), Layout::top_down(Align::Min));
        ui.spacing_mut().scroll = egui::style::ScrollStyle::solid();
        ScrollArea::vertical().id_salt("setups").auto_shrink(false).show(ui, |ui| {
            setups.show(ui, &purpose);
            theme::scroll_to_the_focus(ui);
        });
    }

    fn chosen<'a>(&self, view: &'a GroupView) -> Option<&'a TrackView> {
        let chosen = view.tracks.iter().find(|track| Some(track.id) == self.chosen_track);
        chosen.or(view.tracks.iter().find(|track| track.is_own)).or(view.tracks.first())
    }

    fn table(&mut self, ui: &mut Ui, mut rest: Rect, view: &GroupView, scene: &Scene, zoom: f32) {
        let lower = take_bottom(&mut rest, 170.0 * zoom.max(0.8));
        let strip = take_bottom(&mut rest, 40.0 * theme::enlargement(ui));
        let chosen = self.chosen(view);
        let clicked = table::show(ui, rest, view, chosen.map(|track| track.id), scene, &self.group);
        self.chosen_track = clicked.or(self.chosen_track);
        if let Some(track) = chosen {
            chosen::show(ui, strip, view, track, &self.group, &mut self.is_soloing);
            plots::show(ui, lower, view, track);
        }
    }
}
