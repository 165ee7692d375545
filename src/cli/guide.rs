//! `equidist guide`.

use super::CommandError;
use super::arguments;
use super::terminal;
use equidist_core::analysis::{Settings, Side};
use equidist_core::display::{Display, Tone, Wording};
use equidist_core::guide::{Advice, Ending, Goal, Move};
use equidist_core::rangefinder::{Microphone, Rangefinder};
use equidist_core::session::{Command, Offline, Session, Snapshot};
use equidist_core::units::{SampleRate, SpeedOfSound};
use equidist_takes::Error;
use equidist_takes::files::{AudioFile, Fault, WavStream};
use equidist_takes::report::text::{CAUTION, STRONG, clock};
use serde_json::{Value, json};
use std::io::{self, StdinLock, Write};
use std::path::Path;

const DRUM_NAMES: [&str; 2] = ["snare", "kick"];
const STEPS_PER_S: u64 = 4;

enum AudioSource {
    File(Box<AudioFile>),
    Piped(WavStream<StdinLock<'static>>),
}

impl AudioSource {
    fn open(path: &Path) -> Result<Self, Fault> {
        Ok(if path == "-" {
            Self::Piped(WavStream::open(io::stdin().lock())?)
        } else {
            Self::File(Box::new(AudioFile::open(path)?))
        })
    }

    fn rate_and_channels(&self) -> (SampleRate, usize) {
        match self {
            Self::File(file) => (file.description.rate, file.description.channels),
            Self::Piped(stream) => (stream.rate, stream.channels),
        }
    }

    fn read(&mut self, frames: usize, out: &mut Vec<f64>) -> Result<(), Fault> {
        match self {
            Self::File(file) => file.read(frames, out),
            Self::Piped(stream) => Ok(stream.read(frames, out)?),
        }
    }

    fn damage(&self) -> Option<&'static str> {
        match self {
            Self::File(file) => file.damage,
            Self::Piped(stream) => stream.is_cut_short.then_some("it is cut short, and was read as far as it goes"),
        }
    }
}

pub fn run(arguments: &arguments::GuideFlags, out: &mut impl Write) -> Result<(), CommandError> {
    let name = if arguments.file == Path::new("-") { Path::new("standard input") } else { &arguments.file };
    if arguments.file == Path::new("-") && io::IsTerminal::is_terminal(&io::stdin()) {
        return Err(CommandError::Usage("pipe a WAV stream in, as in `arecord -f dat | equidist guide -`"));
    }
    let mut source = AudioSource::open(&arguments.file).map_err(|fault| Error::at(name, fault))?;
    let (rate, channels) = source.rate_and_channels();
    let (pieces, close_inputs): (Vec<_>, Vec<_>) = arguments.close_mics.inputs(&arguments.inputs)?.into_iter().unzip();
    let inputs: Vec<usize> =
        arguments.inputs.iter().chain(&close_inputs).map(|&input| usize::from(input) - 1).collect();
    if channels == 1 {
        return Err(Error::at(
            name,
            "it has one channel, and an offset needs two; record both microphones, as with `arecord -c 2`",
        )
        .into());
    } else if inputs.iter().any(|&input| input >= channels) {
        return Err(Error::at(
            name,
            format!("it has only {channels} channels; choose the microphones' inputs from those"),
        )
        .into());
    }
    let mut offline = Offline::new(rate, Settings::default(), Session::default());
    offline.session.apply(Command::Aim(Goal {
        setup: arguments.setup,
        view: arguments.view,
        is_left_handed: arguments.left_handed,
        fixed: arguments.fixed,
        tolerance_cm: arguments.tolerance,
        speed: SpeedOfSound::at_celsius(arguments.temperature),
        is_guided: true,
        is_snare_only: arguments.snare_only,
    }));
    if let Some(recall) = arguments.close_mics.recall_command()? {
        offline.session.apply(recall);
    }
    let mut rangefinder = (!pieces.is_empty()).then(|| Rangefinder::new(rate, &Microphone::overheads_and(pieces)));
    let mut samples = Vec::new();
    let mut said = Said::default();
    for step in 1.. {
        let frames_by = |step: u64| step * rate.hz() as u64 / STEPS_PER_S;
        let frames = (frames_by(step) - frames_by(step - 1)) as usize;
        source.read(frames, &mut samples).map_err(|fault| Error::at(name, fault))?;
        if samples.len() < frames * channels {
            if step == 1 {
                return Err(Error::at(name, "it ends before a quarter of a second of audio").into());
            }
            break;
        }
        let channel = |&input: &usize| samples[input..].iter().step_by(channels).map(|&sample| sample as f32).collect();
        let audio: Vec<Vec<f32>> = inputs.iter().map(channel).collect();
        offline.play([&audio[0], &audio[1]]);
        if let Some(rangefinder) = &mut rangefinder {
            rangefinder.accompany(&mut offline.session, &audio);
        }
        let time_s = step as f64 / STEPS_PER_S as f64;
        let snapshot = offline.session.snapshot();
        let wording = Wording::of(&snapshot, arguments.units);
        let display = wording.display(&snapshot, None);
        if arguments.json {
            writeln!(out, "{}", record(time_s, &snapshot, &display))
        } else {
            said.tell(time_s, &display, out)
        }?;
        out.flush()?;
    }
    if let Some(damage) = source.damage() {
        terminal::warn(Error::at(name, damage));
    }
    if matches!(offline.session.snapshot().guidance.advice, Advice::Listen(_)) {
        terminal::warn("the audio ended while the guide was still listening; it needs more of the snare and the kick");
    }
    Ok(())
}

#[derive(Default)]
struct Said {
    titles: String,
    notices: Vec<String>,
}

impl Said {
    /// Each new instruction, and each notice once under it.
    fn tell(&mut self, time_s: f64, display: &Display, out: &mut impl Write) -> io::Result<()> {
        let instruction = &display.instruction;
        if instruction.titles() != self.titles {
            self.titles = instruction.titles();
            self.notices = Vec::new();
            writeln!(out, "{:>8}  {STRONG}{}{STRONG:#}", clock(time_s), instruction.title)?;
            if let Some(second) = &instruction.second_title {
                writeln!(out, "{:8}  {STRONG}{second}{STRONG:#}", "")?;
            }
            if instruction.tone != Tone::Listen {
                let marks = display.marks.iter().filter(|mark| mark.drum.is_some_and(|drum| drum < 2) && !mark.is_old);
                let figures: String = marks.map(|mark| format!("{}. ", mark.label)).collect();
                writeln!(out, "{:8}  {figures}{}", "", instruction.detail)?;
                if let Some(distances) = &display.distances {
                    writeln!(out, "{:8}  {distances}", "")?;
                }
            }
        }
        if let Some(notice) = display.notice.as_ref().filter(|notice| !self.notices.contains(notice)) {
            self.notices.push(notice.clone());
            writeln!(out, "{:>8}  {CAUTION}{notice}{CAUTION:#}", clock(time_s))?;
        }
        Ok(())
    }
}

/// Other programs read it. Fields may be added, but never renamed or removed.
fn record(time_s: f64, snapshot: &Snapshot, display: &Display) -> Value {
    let advice = snapshot.guidance.advice;
    let step = match advice {
        _ if snapshot.fault.is_some() || snapshot.lateness.is_some() => "check",
        Advice::Listen(_) => "listen",
        Advice::Visit(_) => "move",
        Advice::FlipPolarity => "flip",
        Advice::Check(_) => "check",
        Advice::Done(Ending::Centred) => "centred",
        Advice::Done(Ending::AsCloseAsMeasurable) => "as_close_as_measurable",
        Advice::Done(Ending::SnareAlone) => "snare_centred",
    };
    let tenths = |length: f64| (10.0 * length).round() / 10.0 + 0.0;
    let by_length = |kind: &str, mic: Side, cm: f64| json!({"kind": kind, "mic": mic, "cm": tenths(cm)});
    let moves = advice.visit().unwrap_or_default().moves().map(|step| match step {
        Move::Approach { mic, cm } => by_length("approach", mic, cm),
        Move::Swing { mic, cm } => by_length("swing", mic, cm),
        Move::Slide { toward, cm } => by_length("slide", toward, cm),
        Move::Turn { forward, degrees } => {
            let arm_cm = snapshot.conditions.goal.setup.bar_cm().unwrap_or_default() / 2.0;
            json!({"kind": "turn", "mic": forward, "cm": tenths(arm_cm * degrees.to_radians()), "degrees": tenths(degrees)})
        }
    });
    let drums = DRUM_NAMES.iter().zip(snapshot.guidance.figures).filter_map(|(name, figure)| {
        let [offset_cm, uncertainty_cm] = [figure?.offset.delay, figure?.uncertainty].map(|delay| tenths(delay.cm(snapshot.conditions.goal.speed)));
        Some(json!({"name": name, "offset_cm": offset_cm, "uncertainty_cm": uncertainty_cm, "polarity": figure?.offset.polarity, "hits": figure?.hits}))
    });
    let distances = DRUM_NAMES.iter().zip(snapshot.distances).filter_map(|(name, distances)| {
        let [left_cm, right_cm] = distances?.map(|delay| tenths(delay.cm(snapshot.conditions.goal.speed)));
        Some(json!({"drum": name, "left_cm": left_cm, "right_cm": right_cm}))
    });
    json!({
        "time_s": time_s,
        "step": step,
        "drum": advice.wanted_drum().map(|drum| DRUM_NAMES[drum]),
        "drums": drums.collect::<Vec<_>>(),
        "distances": distances.collect::<Vec<_>>(),
        "instruction": display.instruction.titles(),
        "detail": display.instruction.detail,
        "moves": moves.collect::<Vec<_>>(),
    })
}
