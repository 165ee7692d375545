//! The guide with close microphones, from a group or from the sidechain, and a setup put back.

use super::*;
use equidist::internals::demo::{Drummer, Playing, carry_out, scatter};
use equidist::internals::instance::choices::CloseMicsChoice;
use equidist_core::display::Display;
use equidist_core::guide::Advice;
use equidist_core::kit::{KICK, SNARE};
use equidist_core::session::{Command, Recall};
use equidist_core::simulation::{self, EIGHTH_S, Stage};

/// Each track has these of the stage's channels: the overheads, the snare and the kick.
type StageChannels = &'static [(&'static str, &'static [usize])];

const STEREO_OVERHEADS: StageChannels = &[("Overheads", &[0, 1]), ("Snare", &[2]), ("Kick", &[3])];
const MONO_OVERHEADS: StageChannels = &[("Kick", &[3]), ("OH R", &[1]), ("Snare", &[2]), ("OH L", &[0])];
const BLOCK: usize = 4000;

struct LiveKit {
    project: Project,
    tracks: StageChannels,
    stage: Stage,
    drummer: Drummer,
    position: Option<i64>,
}

impl LiveKit {
    fn new(tracks: StageChannels) -> Self {
        let names: Vec<&str> = tracks.iter().map(|track| track.0).collect();
        let mut stage = Stage::new(SimulatedKit::default(), RATE, Rng::with_seed(1));
        stage.has_close_mics = true;
        let project = Project::of(vec![vec![]; tracks.len()]).named(&names);
        Self { project, tracks, stage, drummer: Drummer::new(Playing::Beat), position: Some(0) }
    }

    fn own(&self) -> &Equidist {
        &self.project.tracks[0].0
    }

    /// A track that is in no group has the close microphones on its sidechain.
    fn play(&mut self, seconds: f64) -> Display {
        for _ in 0..(seconds / EIGHTH_S) as usize {
            let advice = self.own().viewer().snapshot().guidance.advice;
            self.drummer.play_an_eighth(&mut self.stage, advice);
            let audio = self.stage.record_all(EIGHTH_S);
            for start in (0..audio[0].len()).step_by(BLOCK) {
                let cut = |channel: &usize| audio[*channel][start..start + BLOCK].to_vec();
                for ((plugin, _), (_, channels)) in self.project.tracks.iter_mut().zip(self.tracks) {
                    let mut own: Vec<Vec<f32>> = channels.iter().map(cut).collect();
                    let mut own: Vec<&mut [f32]> = own.iter_mut().map(Vec::as_mut_slice).collect();
                    let [mut snare, mut kick] = [2, 3].each_ref().map(cut);
                    plugin.engine.locate(self.position);
                    let counted =
                        allocation_counter::measure(|| plugin.process_audio(&mut own, &[&mut snare, &mut kick]));
                    assert_eq!(counted.count_total, 0);
                }
                self.position = self.position.map(|position| position + BLOCK as i64);
                self.own().ranger.catch_up();
            }
        }
        self.own().viewer().display()
    }

    /// From the snare and the kick to each overhead.
    fn true_distances_cm(&self) -> [[f64; 2]; 2] {
        let kit = &self.stage.kit;
        let [left, right, snare, kick] = kit.with_close_mics();
        [(simulation::KitPiece::Snare, snare), (simulation::KitPiece::Kick, kick)].map(|(piece, close)| {
            let drum = kit.pieces[piece as usize];
            [left, right].map(|mic| 100.0 * ((mic - drum).length() - (close - drum).length()))
        })
    }

    fn assert_it_reads_the_distances(&mut self) {
        let display = self.play(9.0);
        let snapshot = self.own().viewer().snapshot();
        for (drum, truth) in [SNARE, KICK].into_iter().zip(self.true_distances_cm()) {
            let read = snapshot.distances[drum].unwrap().map(|delay| delay.cm(Default::default()));
            let is_near = (read[0] - truth[0]).abs() < 6.0 && (read[1] - read[0] - truth[1] + truth[0]).abs() < 1.0;
            assert!(is_near, "{read:?} for {truth:?}");
        }
        assert!(snapshot.guidance.advice.visit().is_some() && display.is_running, "{:?}", display.instruction);
        assert!(display.distances.unwrap().starts_with("Snare: left 1"));
    }
}

#[test]
fn in_a_group_it_guides_stereo_or_mono_overheads_and_gives_their_distances() {
    for tracks in [STEREO_OVERHEADS, MONO_OVERHEADS] {
        LiveKit::new(tracks).assert_it_reads_the_distances();
    }
}

#[test]
fn the_sidechain_does_the_same_without_a_group() {
    use equidist::internals::editor::standalone::NoHost;
    let mut soundcheck = LiveKit::new(&STEREO_OVERHEADS[..1]);
    let parameters = soundcheck.own().parameters.clone();
    parameters.change(Setting::default());
    NoHost::context(parameters.clone()).param_setter().set_parameter(&parameters.close_mics, CloseMicsChoice::Both);
    soundcheck.assert_it_reads_the_distances();
}

/// These blocks come as fast as they can be made, with no position, so nothing tells how the tracks lie.
#[test]
fn tracks_that_cannot_be_lined_up_give_no_distance_and_it_says_so() {
    let [stereo, mono] = [STEREO_OVERHEADS, MONO_OVERHEADS].map(|tracks| {
        let mut soundcheck = LiveKit::new(tracks);
        soundcheck.position = None;
        soundcheck.play(9.0)
    });
    assert!(
        stereo.distances.is_none() && stereo.headline.is_some() && stereo.notice.unwrap().contains("measured alone")
    );
    assert!(mono.headline.is_none() && mono.instruction.title == "Start playback or recording");
}

#[test]
fn listening_takes_the_tracks_from_the_guide_until_it_stops() {
    let mut soundcheck = LiveKit::new(STEREO_OVERHEADS);
    soundcheck.play(0.5);
    soundcheck.project.group().listen();
    assert_eq!(soundcheck.play(0.5).instruction.title, "These tracks are being listened to");
    soundcheck.project.finish();
    soundcheck.assert_it_reads_the_distances();
}

#[test]
fn scattered_overheads_are_guided_back_to_a_saved_setup() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Tuesday.json");
    let mut then = LiveKit::new(STEREO_OVERHEADS);
    then.play(12.0);
    then.project.group().save_setup(&path, false, then.own().viewer().link().layout()).unwrap();

    let mut now = LiveKit::new(STEREO_OVERHEADS);
    scatter(&mut now.stage);
    let viewer = now.own().viewer();
    viewer.link().apply(Command::Recall(Some(Box::new(Recall::of(
        "Tuesday",
        equidist_takes::read_setup(&path).unwrap().layout,
    )))));
    assert!(now.play(7.0).headline.unwrap().words.ends_with("than it was"));
    for _ in 0..12 {
        let snapshot = viewer.snapshot();
        match snapshot.guidance.advice {
            Advice::Visit(visit) => {
                carry_out(visit, &mut now.stage, &snapshot.conditions.goal);
                viewer.link().apply(Command::Moved);
            }
            Advice::Done(_) => break,
            _ => {}
        }
        now.play(7.0);
    }
    assert_eq!(viewer.display().instruction.title, "Matches Tuesday, within 1 cm");
    let [saved, back] = [&then, &now].map(|day| day.true_distances_cm().concat());
    assert!(saved.iter().zip(&back).all(|(saved, back)| (saved - back).abs() < 1.5), "{saved:?} {back:?}");
}
