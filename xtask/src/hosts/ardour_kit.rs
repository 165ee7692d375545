//! A kit of eight tracks in Ardour: aligned through one editor, saved, reopened and exported.

use super::ardour::Ardour;
use super::group::Take;
use super::programs::wait_until;
use super::{Built, passed};
use crate::evaluate::recordings::load;
use crate::project::run as run_program;
use anyhow::{Context, Result, ensure};
use equidist_core::math::similarity;
use equidist_core::simulation::signal;
use std::time::Duration;

/// Where the editor's buttons are, under Ardour's own bar.
const LISTEN: &str = "64 212";
const APPLY: &str = "175 212";

/// Ardour's scripts cannot import audio without its window, so each file is written into its track's playlist.
fn with_regions(mut session: String, take: &Take) -> Result<String> {
    let (mut sources, length) = (String::new(), take.tracks[0].len());
    for (file, number) in take.files.iter().zip(1..) {
        let (id, path) = (900_000 + 10 * number, file.display());
        sources +=
            &format!(r#"<Source name="{path}" type="audio" flags="" id="{id}" channel="0" origin="{path}" gain="1"/>"#);
        let region = format!(
            r#"<Region name="Audio {number}" id="{}" type="audio" start="0" position="0" length="{length}" channels="1" source-0="{id}" master-source-0="{id}" fade-in-active="0" fade-out-active="0"/>"#,
            id + 1
        );
        let playlist = session
            .lines()
            .find(|line| line.contains("<Playlist ") && line.contains(&format!("name=\"Audio {number}")));
        let playlist = playlist.context("a track has no playlist")?.to_owned();
        session = session.replace(&playlist, &playlist.replace("/>", &format!(">{region}</Playlist>")));
    }
    let range = format!(
        r#"<Locations><Location id="899999" name="session" start="0" end="{length}" flags="IsSessionRange" locked="0"/></Locations>"#
    );
    let locations =
        session.lines().find(|line| line.contains("<Locations/>")).context("the session has locations")?.to_owned();
    Ok(session.replace(&locations, &range).replace("<Sources/>", &format!("<Sources>{sources}</Sources>")))
}

/// How like the export the tracks' sum is, with these shifts.
fn likeness(export: &[f32], take: &Take, shifts: &[(f64, f32)]) -> f32 {
    let mut sum = vec![0.0; export.len()];
    take.tracks
        .iter()
        .zip(shifts)
        .for_each(|(track, &(samples, sign))| signal::add(&mut sum, samples.round() as usize, track, sign));
    // Slopes show a single sample.
    let slopes = |audio: &[f32]| audio.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<f32>>();
    similarity(&slopes(&sum), &slopes(export))
}

pub fn run(built: &Built, take: &Take) -> Result<()> {
    let ardour = Ardour::with_session(built, "ardour_kit.lua", |session| with_regions(session, take))?;
    let (screen, picture, saved) = (&ardour.screen, built.out.join("ardour-kit.png"), ardour.session_file());
    let (running, main, editor) = ardour.open_first_editor(built, "Audio 1")?;
    screen.read(&editor, &picture, &["Press Listen", "Audio 8"])?;
    screen.click(&editor, LISTEN)?;
    screen.read(&editor, &picture, &["Start playback"])?;
    screen.xdotool(&format!("windowactivate --sync {main} key space sleep 1 windowactivate --sync {editor}"))?;
    screen.read(&editor, &picture, &["or play on"])?;
    // The first result comes after 20 of the take's 24 seconds.
    std::thread::sleep(Duration::from_secs(4));
    screen.click(&editor, LISTEN)?;
    screen.read(&editor, &picture, &["You can correct any of them"])?;
    screen.click(&editor, APPLY)?;
    screen.read(&editor, &picture, &["Nothing changes until"])?;
    let before = std::fs::read(&saved)?;
    screen.xdotool(&format!("windowactivate --sync {main} key space sleep 1 key ctrl+s"))?;
    wait_until("Ardour to save", || Ok(std::fs::read(&saved)? != before))?;
    drop(running);
    let export = built.out.join("ardour-export.wav");
    let _ = std::fs::remove_file(&export);
    run_program(
        ardour.program("ardour7-export").args(["-b", "float", "-o"]).args([&export, &ardour.session]).arg("check"),
    )?;
    let (export, mut shifts) = (load(&export)?.remove(0), take.shifts.clone());
    for track in (0..shifts.len()).filter(|&track| take.shifts[track].0 > 0.0) {
        let tried = [-1.0, 0.0, 1.0].map(|more| {
            shifts[track].0 = take.shifts[track].0 + more;
            (likeness(&export, take, &shifts), shifts[track].0)
        });
        shifts[track].0 = tried.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |best| best.1);
    }
    let (aligned, unaligned) =
        (likeness(&export, take, &shifts), likeness(&export, take, &vec![(0.0, 1.0); shifts.len()]));
    ensure!(
        aligned > 0.9999 && unaligned < 0.99,
        "the export is {aligned} like the aligned sum, and {unaligned} like the take's"
    );
    passed(
        "in Ardour, eight tracks are aligned through one editor, saved and reopened, and the export has the command's shifts",
    );
    Ok(())
}
