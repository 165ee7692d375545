//! A song in Ardour, aligned through one editor as a new user would: heard in two passes, applied, corrected by hand,
//! heard again, applied, undone, saved, reopened and exported.

use super::ardour::Ardour;
use super::ardour_tracks::ArdourTracks;
use super::programs::{Background, wait_for, wait_until};
use super::rack::{ADD_ALL, ALIGN, APPLY, LATER, LISTEN, START_AFRESH, UNDO};
use super::song::{AppliedShift, HostSong};
use super::{Built, passed};
use crate::evaluate::recordings::load_up_to;
use crate::project::run as run_program;
use anyhow::{Context, Result, ensure};
use equidist_core::simulation::signal;
use std::path::PathBuf;

/// Ardour has a bar of its own above the editor.
const BAR_HEIGHT: u32 = 34;
const BACK_TO_MARKER: &str = "q";
const NUDGES: usize = 3;
/// So much of the export is compared, from the middle of the song.
const COMPARED_SAMPLES: usize = 400_000;

/// The shifts as Ardour has them in its own controls, which it has only if the plugin has told it.
fn shifts_in(session: &str) -> Result<Vec<AppliedShift>> {
    let values_of = |name: &str| -> Option<Vec<f64>> {
        let controls = session.lines().filter(|line| line.contains(&format!("<Controllable name=\"{name}\"")));
        controls.map(|line| line.split_once(" value=\"")?.1.split_once('"')?.0.parse().ok()).collect()
    };
    let (shifts, polarities) = values_of("Shift").zip(values_of("Polarity")).context("a control has no value")?;
    Ok(shifts.into_iter().zip(polarities).map(|(shift, polarity)| AppliedShift::of_ms(shift, polarity > 0.0)).collect())
}

fn are_the_same(these: &[AppliedShift], those: &[AppliedShift]) -> bool {
    let is_same = |(this, that): (&AppliedShift, &AppliedShift)| {
        (this.samples - that.samples).abs() < 0.01 && this.sign == that.sign
    };
    these.len() == those.len() && these.iter().zip(those).all(is_same)
}

/// Ardour with its first track's editor open.
struct Desk<'a> {
    ardour: &'a Ardour,
    main: String,
    editor: String,
    picture: PathBuf,
    _running: Background,
}

impl<'a> Desk<'a> {
    fn open(built: &Built, ardour: &'a Ardour, song: &HostSong) -> Result<Self> {
        let (running, main, editor) = ardour.open_first_editor(built, &song.names[0])?;
        Ok(Self { ardour, main, editor, picture: built.out.join("ardour-song.png"), _running: running })
    }

    fn read(&self, words: &[&str]) -> Result<String> {
        self.ardour.screen.read(&self.editor, &self.picture, words)
    }

    /// Waits until the editor says `words`.
    fn press(&self, [x, y]: [u32; 2], words: &str) -> Result<()> {
        self.ardour.screen.click(&self.editor, &format!("{x} {}", y + BAR_HEIGHT))?;
        self.read(&[words]).map(drop)
    }

    fn key(&self, key: &str) -> Result<()> {
        let Self { main, editor, .. } = self;
        let keys = format!("windowactivate --sync {main} key {key} sleep 0.5 windowactivate --sync {editor}");
        self.ardour.screen.xdotool(&keys).map(drop)
    }

    /// Plays on until the editor has heard so much.
    fn play_until(&self, seconds: usize) -> Result<()> {
        self.key("space")?;
        wait_for(&format!("{seconds} s to be heard"), || {
            let text = self.read(&[" heard"])?;
            let clocks =
                text.lines().filter_map(|line| line.split_once(" heard")?.0.rsplit(' ').next()?.split_once(':'));
            let mut heard_s = clocks
                .filter_map(|(minutes, rest)| Some(60 * minutes.parse::<usize>().ok()? + rest.parse::<usize>().ok()?));
            Ok(heard_s.find(|heard_s| *heard_s >= seconds))
        })?;
        self.key("space")
    }

    fn save(&self) -> Result<Vec<AppliedShift>> {
        let file = self.ardour.session_file();
        let saved_at = std::fs::metadata(&file)?.modified()?;
        self.key("ctrl+s")?;
        wait_until("Ardour to save", || Ok(std::fs::metadata(&file)?.modified()? != saved_at))?;
        shifts_in(&std::fs::read_to_string(&file)?)
    }
}

/// Gives the shifts that it has saved in the end.
fn align_and_correct(desk: &Desk, song: &HostSong) -> Result<Vec<AppliedShift>> {
    desk.press(ALIGN, "Choose the tracks")?;
    desk.press(ADD_ALL, "Press Listen")?;
    desk.press(LISTEN, "Start playback")?;
    desk.play_until(song.length_s() / 3)?;
    desk.press(LISTEN, "Press Apply")?;
    // Ardour fades where it stops, which is never the same place twice, and a lost stroke can move a tom that has only
    // five. So the second pass starts from a marker before that place, and replaces the fade.
    desk.key(BACK_TO_MARKER)?;
    desk.press(LISTEN, "or play on")?;
    desk.play_until(song.length_s() - 1)?;
    desk.press(APPLY, "Aligned")?;
    let mut wanted = desk.save()?;
    // Ardour also fades in at the marker, so the audio is not quite the command's.
    song.check_against_the_command(&wanted, 2.01)?;

    for _ in 0..NUDGES {
        desk.press(LATER, "Set by hand")?;
    }
    wanted[0].samples += NUDGES as f64;
    desk.press(START_AFRESH, "Aligned")?;
    desk.key("Home")?;
    desk.press(LISTEN, "Start playback")?;
    desk.play_until(song.length_s() / 8)?;
    desk.press(APPLY, "Aligned")?;
    let again = desk.save()?;
    ensure!(are_the_same(&again[..1], &wanted[..1]), "the row that was set by hand is now {:?}", again[0]);
    let against_target =
        |shifts: &[AppliedShift], track: usize| shifts[track].samples - shifts[song.targets[track]].samples;
    let is_lost = |&track: &usize| against_target(&wanted, track) > 20.0 && against_target(&again, track) < 1.0;
    ensure!(!(0..wanted.len()).any(|track| is_lost(&track)), "a short pass took {wanted:?} to {again:?}");

    desk.press(UNDO, "Set by hand")?;
    let undone = desk.save()?;
    ensure!(are_the_same(&undone, &wanted), "Undo gave {undone:?} for {wanted:?}");
    Ok(undone)
}

/// How like the export the tracks' sum is, with these shifts.
fn likeness(export: &[f32], song: &HostSong, shifts: &[AppliedShift]) -> f64 {
    let start = song.tracks[0].len() / 2;
    let mut sum = vec![0.0; 2 * COMPARED_SAMPLES];
    for (track, shift) in song.tracks.iter().zip(shifts) {
        signal::add(&mut sum, 0, &signal::delayed(&track[start..][..COMPARED_SAMPLES], shift.samples), shift.sign);
    }
    // Slopes show a single sample. The ends, where the shifts bring in other audio, are left out.
    let slopes = |audio: &[f32]| -> Vec<f32> {
        audio[10_000..COMPARED_SAMPLES - 10_000].windows(2).map(|pair| pair[1] - pair[0]).collect()
    };
    // A nudge of one dull track changes the likeness by less than an f32 can show.
    let product = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum::<f64>();
    let [ours, theirs] = [slopes(&sum), slopes(&export[start..])];
    product(&ours, &theirs) / (product(&ours, &ours) * product(&theirs, &theirs)).sqrt()
}

fn check_the_export(built: &Built, ardour: &Ardour, song: &HostSong, shifts: &[AppliedShift]) -> Result<()> {
    let file = built.out.join("ardour-export.wav");
    let _ = std::fs::remove_file(&file);
    run_program(
        ardour.program("ardour7-export").args(["-b", "float", "-o"]).args([&file, &ardour.session]).arg("check"),
    )?;
    let export = load_up_to(&file, 600.0)?.remove(0);
    let mut uncorrected = shifts.to_vec();
    uncorrected[0].samples -= NUDGES as f64;
    let [aligned, uncorrected, unaligned] =
        [shifts, &uncorrected, &vec![AppliedShift::NONE; shifts.len()]].map(|shifts| likeness(&export, song, shifts));
    ensure!(
        aligned > 0.9999 && uncorrected < aligned && unaligned < 0.99,
        "the export is {aligned} like the aligned sum, {uncorrected} without the correction, and {unaligned} like the take"
    );
    Ok(())
}

pub fn run(built: &Built, song: &HostSong) -> Result<()> {
    let tracks = ArdourTracks { names: &song.names, files: &song.files, channels: 1, length: song.tracks[0].len() };
    let ardour = Ardour::with_session(built, &tracks)?;
    let shifts = align_and_correct(&Desk::open(built, &ardour, song)?, song)?;
    passed("in Ardour, the song is heard in two passes and applied, and a second Apply and its Undo lose nothing");

    let reopened = Desk::open(built, &ardour, song)?;
    reopened.read(&["Aligned", "Drum kit", "Snare, close", "Set by hand", "Loss in mono is shown"])?;
    ensure!(are_the_same(&reopened.save()?, &shifts), "reopening has changed a shift");
    drop(reopened);
    check_the_export(built, &ardour, song, &shifts)?;
    passed("reopened, it shows its roles, its sums and the correction, and the export has those shifts");
    Ok(())
}
