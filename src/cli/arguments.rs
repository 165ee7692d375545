//! The commands and their flags.

use super::values;
use clap::{Args, Parser, Subcommand, value_parser};
use equidist_core::analysis::{self, ClassicSettings, MAX_SOURCES, Method, Side, Window};
use equidist_core::guide::{Setup, View};
use equidist_core::units::{DEFAULT_CELSIUS, LengthUnit, Polarity};
use equidist_takes::Match;
use std::ops::Range;
use std::path::PathBuf;

/// Tells you where to put two microphones. With no command, it runs the demo.
#[derive(Parser)]
#[command(
    name = "equidist",
    version,
    args_conflicts_with_subcommands = true,
    after_help = "Examples:
  equidist                                  play a virtual kit in the editor
  equidist analyze overheads.wav            how far apart are they, for each drum?
  equidist align take/ --out aligned/       write aligned copies"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<CliCommand>,
    #[command(flatten)]
    pub demo: DemoFlags,
}

#[derive(Subcommand)]
pub enum CliCommand {
    /// Practise on a virtual drum kit
    Demo(DemoFlags),
    /// Run the editor on an audio interface, without a DAW
    #[command(after_help = "Examples:
  equidist live --list
  equidist live --device Scarlett --inputs 3,4
  equidist live --inputs 1-8
  equidist live --text --remote 192.168.1.20:0")]
    Live(LiveFlags),
    /// Say which microphone to move, from a recording or a stream
    #[command(after_help = "Examples:
  arecord -f dat | equidist guide -
  equidist guide soundcheck.wav --setup glyn-johns --json
  equidist guide kit.wav --snare-mic 3 --kick-mic 4 --recall tuesday.json")]
    Guide(GuideFlags),
    /// Measure the offsets between the channels of a recording
    #[command(
        alias = "analyse",
        after_help = "Examples:
  equidist analyze OH.L.wav OH.R.wav
  equidist analyze overheads.wav --snare 0:05-0:12 --kick 0:14-0:20
  equidist analyze take/ --reference Snare --from 1:30 --to 2:00
  equidist analyze today/ --compare tuesday.json
  equidist analyze kit.wav --channels 3,5 --json"
    )]
    Analyze(AnalyzeFlags),
    /// Write aligned copies of a session: a drum kit, a DI and its amp, spots and a main pair
    #[command(after_help = "Examples:
  equidist align drums/ --out aligned/
  equidist align drums/ --overheads 7,8 --rooms --dry-run
  equidist align DI.wav Amp.wav --phase --out aligned/
  equidist align song1/ --dry-run --save setup.json
  equidist align song2/ --load setup.json --changed-only --out aligned/
  equidist align session/ --dry-run --shift Snare=2.5ms --csv")]
    Align(AlignFlags),
    /// Print completions for a shell
    Completions {
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Show {
    /// Print text instead of opening the editor
    #[arg(long)]
    pub text: bool,
    /// Serve the phone page on one of this computer's addresses. Port 0 takes any free one
    #[arg(long, value_name = "ADDRESS:PORT")]
    pub remote: Option<std::net::SocketAddr>,
}

#[derive(Args)]
pub struct CloseMics {
    /// The input that the snare's close microphone is on. It makes the name certain, and gives distances
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub snare_mic: Option<u16>,
    /// The input that the kick's close microphone is on
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub kick_mic: Option<u16>,
    /// Guide the overheads back to where they stood when this setup was saved
    #[arg(long, value_name = "SETUP.json")]
    pub recall: Option<PathBuf>,
}

#[derive(Args)]
pub struct DemoFlags {
    /// Have the drummer strike one drum at a time, instead of playing a beat
    #[arg(long)]
    pub single_hits: bool,
    #[command(flatten)]
    pub show: Show,
}

#[derive(Args)]
pub struct GuideFlags {
    /// A recording of both microphones, or - for a WAV stream on standard input
    pub file: PathBuf,
    /// Print a line of JSON for each quarter of a second
    #[arg(long)]
    pub json: bool,
    /// How the microphones are set up
    #[arg(long, default_value = "spaced-pair", value_parser = values::SETUPS.parser(), ignore_case = true)]
    pub setup: Setup,
    /// Whether the first channel is on the drummer's left or the audience's
    #[arg(long, default_value = "drummer", value_parser = values::VIEWS.parser(), ignore_case = true)]
    pub view: View,
    /// The floor tom is on the drummer's left
    #[arg(long)]
    pub left_handed: bool,
    /// Centre the snare, and leave the kick where it falls
    #[arg(long)]
    pub snare_only: bool,
    /// The microphone that must stay where it is
    #[arg(long, value_name = "SIDE", value_parser = values::SIDES.parser(), ignore_case = true)]
    pub fixed: Option<Side>,
    /// The largest offset that counts as centred
    #[arg(long, value_name = "CM", default_value_t = 1.0, value_parser = values::tolerance_cm)]
    pub tolerance: f64,
    /// The two channels that the microphones are on
    #[arg(long, value_name = "A,B", default_value = "1,2", value_parser = values::two_inputs)]
    pub inputs: [u16; 2],
    #[command(flatten)]
    pub close_mics: CloseMics,
    /// The room's temperature in °C, or as in 68F
    #[arg(long, value_name = "C", default_value_t = DEFAULT_CELSIUS, value_parser = values::celsius, allow_negative_numbers = true)]
    pub temperature: f64,
    /// The unit of lengths in text
    #[arg(long, default_value = "cm", value_parser = values::UNITS.parser(), ignore_case = true)]
    pub units: LengthUnit,
}

#[derive(Args)]
pub struct LiveFlags {
    /// List the audio devices
    #[arg(long)]
    pub list: bool,
    /// The input device: its id, or a part of its name [default: the system's]
    #[arg(long)]
    pub device: Option<String>,
    /// The two inputs that the microphones are on, or all of a kit's, as in 1-8
    #[arg(long, value_name = "LIST", default_value = "1,2", value_parser = values::inputs)]
    pub inputs: values::Inputs,
    #[command(flatten)]
    pub close_mics: CloseMics,
    /// Play the result on this output device, or on the system's. Use headphones
    #[arg(long, value_name = "DEVICE")]
    pub monitor: Option<Option<String>>,
    #[command(flatten)]
    pub show: Show,
}

#[derive(Args)]
pub struct InputFlags {
    /// Audio files, or folders of them. Their channels are numbered on from 1
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The timing reference, which is not moved: a channel's number or name [default: a kit's overheads, or the first]
    #[arg(long, value_name = "CHANNEL")]
    pub reference: Option<String>,
    /// Measure from this time on, as seconds or minutes:seconds
    #[arg(long, value_name = "TIME", value_parser = values::seconds)]
    pub from: Option<f64>,
    /// Measure up to this time
    #[arg(long, value_name = "TIME", value_parser = values::seconds)]
    pub to: Option<f64>,
    /// Take all files to start together, whatever their BWF time stamps say
    #[arg(long)]
    pub ignore_time_stamps: bool,
    /// The room's temperature in °C, or as in 68F
    #[arg(long, value_name = "C", default_value_t = DEFAULT_CELSIUS, value_parser = values::celsius, allow_negative_numbers = true)]
    pub temperature: f64,
    /// The unit of lengths in text and plots
    #[arg(long, default_value = "cm", value_parser = values::UNITS.parser(), ignore_case = true)]
    pub units: LengthUnit,
    /// The measuring method: by attacks, by sustained sound, or chosen automatically
    #[arg(long, default_value = "auto", value_parser = values::METHODS.parser(), ignore_case = true)]
    pub method: Method,
    /// How many instruments that play at once may be reported
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u8).range(1..=MAX_SOURCES as i64))]
    pub sources: u8,
    #[command(flatten)]
    pub classic: ClassicFlags,
}

impl InputFlags {
    pub fn settings(&self) -> analysis::Settings {
        let ClassicFlags { frame_size, hop_divisor, window, threshold } = self.classic;
        let classic = ClassicSettings { frame_size, hop_divisor: hop_divisor.into(), window, threshold_rms: threshold };
        analysis::Settings { method: self.method, sources: self.sources.into(), classic }
    }

    pub fn passage_s(&self) -> Range<f64> {
        self.from.unwrap_or(0.0)..self.to.unwrap_or(f64::INFINITY)
    }
}

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Classic method")]
pub struct ClassicFlags {
    /// The length of a frame in samples: a power of two from 64 to 4096
    #[arg(long, value_name = "N", default_value_t = ClassicSettings::default().frame_size, value_parser = values::frame_size)]
    frame_size: usize,
    /// How many frames start within one frame's length, from 1 to 16
    #[arg(long, value_name = "N", default_value_t = ClassicSettings::default().hop_divisor as u8, value_parser = value_parser!(u8).range(1..=16))]
    hop_divisor: u8,
    /// The shape that fades each frame in and out
    #[arg(long, value_name = "NAME", default_value = "hann", value_parser = values::WINDOWS.parser(), ignore_case = true)]
    window: Window,
    /// Measure a frame only if both channels are louder than this, from 0 to 0.1
    #[arg(long, value_name = "RMS", default_value_t = ClassicSettings::default().threshold_rms, value_parser = values::threshold)]
    threshold: f32,
}

#[derive(Args)]
pub struct AnalyzeFlags {
    /// Measure only these channels, as in 3,5 or 2-4
    #[arg(long, value_name = "LIST")]
    pub channels: Vec<String>,
    /// A passage of snare hits, as in 0:05-0:12, if the snare is not found by itself
    #[arg(long, value_name = "FROM-TO", value_parser = values::passage)]
    pub snare: Option<Range<f64>>,
    /// A passage of kick hits
    #[arg(long, value_name = "FROM-TO", value_parser = values::passage, requires = "snare")]
    pub kick: Option<Range<f64>>,
    /// How the microphones are set up, for the advice
    #[arg(long, default_value = "spaced-pair", value_parser = values::SETUPS.parser(), ignore_case = true)]
    pub setup: Setup,
    /// Say which microphones have moved since this setup was saved with --save
    #[arg(long, value_name = "SETUP.json", conflicts_with = "csv")]
    pub compare: Option<PathBuf>,
    /// List every reading
    #[arg(long, short)]
    pub verbose: bool,
    /// Print everything as JSON
    #[arg(long, conflicts_with = "csv")]
    pub json: bool,
    /// Print every reading as CSV
    #[arg(long)]
    pub csv: bool,
    /// Draw the readings over time, and each track's attack and sum
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// Overwrite the plot or the setup if it exists
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub aim: AlignmentFlags,
    #[command(flatten)]
    pub input: InputFlags,
}

#[derive(Args)]
pub struct AlignmentFlags {
    /// The overheads of a kit, if they are not found by themselves, as in 7,8
    #[arg(long, value_name = "A,B")]
    pub overheads: Vec<String>,
    /// Align a kit's room microphones with the overheads too
    #[arg(long)]
    pub rooms: bool,
    /// Make the fullest sum, or line up the attacks of one source with the reference
    #[arg(long = "match", value_name = "WHAT", default_value = "sum", value_parser = values::MATCHES.parser(), ignore_case = true)]
    pub matches: Match,
    /// Correct the phase by frequency too, as between a DI and an amp
    #[arg(long)]
    pub phase: bool,
    /// Move the two sides of a pair separately
    #[arg(long)]
    pub split: bool,
    /// Move these channels or files as one, as in 3,4. May be given again
    #[arg(long, value_name = "LIST")]
    pub link: Vec<String>,
    /// Leave these channels or files unchanged
    #[arg(long, value_name = "LIST")]
    pub skip: Vec<String>,
    /// Align these channels or files with one another, whether or not they sound alike. May be given again
    #[arg(long, value_name = "LIST")]
    pub group: Vec<String>,
    /// Align only the groups that these channels or files are in
    #[arg(long, value_name = "LIST")]
    pub only: Vec<String>,
    /// Set a track's delay by hand, in ms, cm or samples, as in Snare=2.5ms. May be given again
    #[arg(long, value_name = "TRACK=DELAY", value_parser = values::setting)]
    pub shift: Vec<(String, String)>,
    /// Set a track's polarity by hand, as in Kick=flipped or Kick=normal. May be given again
    #[arg(long, value_name = "TRACK=POLARITY", value_parser = values::polarity_setting)]
    pub polarity: Vec<(String, Polarity)>,
    /// Save the delays and the distances in a file, for align --load and analyze --compare
    #[arg(long, value_name = "SETUP.json")]
    pub save: Option<PathBuf>,
}

/// The flags that would do nothing beside a saved setup.
const MEASURING: [&str; 13] = [
    "reference",
    "overheads",
    "rooms",
    "matches",
    "phase",
    "split",
    "link",
    "group",
    "only",
    "source",
    "plot",
    "from",
    "to",
];

#[derive(Args)]
pub struct AlignFlags {
    /// The folder to write the copies to
    #[arg(long, value_name = "FOLDER", required_unless_present = "dry_run")]
    pub out: Option<PathBuf>,
    /// Say what would be done, and write no copy
    #[arg(long)]
    pub dry_run: bool,
    /// Line up the attacks of this source, as analyze --verbose numbers them
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..))]
    pub source: Option<u8>,
    /// Write floating-point copies, which cannot clip
    #[arg(long)]
    pub float: bool,
    /// Write only the files that change
    #[arg(long)]
    pub changed_only: bool,
    /// Apply a saved setup by the tracks' names, instead of measuring
    #[arg(long, value_name = "SETUP.json", conflicts_with_all = MEASURING)]
    pub load: Option<PathBuf>,
    /// Print the table as JSON
    #[arg(long, conflicts_with = "csv")]
    pub json: bool,
    /// Print the delays as CSV, to type into a DAW's track delays
    #[arg(long)]
    pub csv: bool,
    /// Draw each track's attack and sum, before and after
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// Overwrite copies, a plot and a setup that exist. Inputs are never overwritten
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub aim: AlignmentFlags,
    #[command(flatten)]
    pub input: InputFlags,
}
