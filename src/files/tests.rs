use super::*;
use proptest::prelude::*;
use std::io::{Cursor, Seek, SeekFrom};

const SAMPLES: [f64; 6] = [0.0, 0.5, -1.0, 0.25, -0.125, 0.75];

fn wav(channels: usize, encoding: Encoding, samples: &[f64]) -> Vec<u8> {
    let note = Chunk { id: *b"iXML", body: b"odd".to_vec() };
    let mut writer = WavWriter::new(Cursor::new(Vec::new()), channels, 48_000, encoding, &[note]).unwrap();
    writer.write(samples).unwrap();
    writer.finish().unwrap().into_inner()
}

fn aiff() -> Vec<u8> {
    let mut bytes = b"FORM\0\0\0\x3aAIFFCOMM\0\0\0\x12\0\x02\0\0\0\x03\0\x10\x40\x0e\xbb\x80\0\0\0\0\0\0SSND\0\0\0\x14\0\0\0\0\0\0\0\0".to_vec();
    bytes.extend(SAMPLES.iter().flat_map(|sample| ((sample * 32_768.0) as i16).to_be_bytes()));
    bytes
}

fn caf() -> Vec<u8> {
    let format = [0, 4, 1, 2, 16].map(u32::to_be_bytes);
    let head =
        [b"caff\0\x01\0\0desc", &32u64.to_be_bytes()[..], &48e3f64.to_be_bytes(), b"lpcm", format.as_flattened()];
    [&head.concat()[..], b"data", &16u64.to_be_bytes(), &[0; 4], &aiff()[54..]].concat()
}

#[test]
fn a_caf_that_is_cut_short_is_read_as_far_as_it_goes() {
    let (found, warning) = read(&caf()[..caf().len() - 1]).unwrap();
    assert!(found == SAMPLES[..4] && warning.is_some());
}

fn wave64() -> Vec<u8> {
    let plain = wav(2, Encoding::Integer { bytes: 2 }, &SAMPLES);
    let chunk = |id: &[u8], size: u64, body: &[u8]| [id, &[0; 12], &size.to_le_bytes(), body].concat();
    [
        chunk(b"riff", 116, b"wave\0\0\0\0\0\0\0\0\0\0\0\0"),
        chunk(b"fmt ", 40, &plain[56..72]),
        chunk(b"data", 36, &plain[plain.len() - 12..]),
    ]
    .concat()
}

fn read(bytes: &[u8]) -> Result<(Vec<f64>, Option<&'static str>), Fault> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, bytes)?;
    let (mut audio, mut samples) = (AudioFile::open(file.path())?, Vec::new());
    audio.read(10_000, &mut samples)?;
    Ok((samples, audio.damage))
}

#[test]
fn every_encoding_and_container_reads_back_exactly() {
    let encodings =
        (1..=4).map(|bytes| Encoding::Integer { bytes }).chain([4, 8].map(|bytes| Encoding::Float { bytes }));
    for bytes in encodings.flat_map(|encoding| [1, 2, 3].map(|channels| wav(channels, encoding, &SAMPLES))).chain([
        aiff(),
        wave64(),
        caf(),
    ]) {
        assert_eq!(read(&bytes).unwrap(), (SAMPLES.to_vec(), None));
    }
}

#[test]
fn sizes_that_were_never_written_or_are_out_of_date_do_not_lose_audio() {
    let samples = SAMPLES.repeat(200);
    for size in [0, 600, u32::MAX] {
        let mut bytes = wav(2, Encoding::Integer { bytes: 3 }, &samples);
        let audio_start = bytes.len() - 3 * samples.len();
        for at in [4, audio_start - 4] {
            bytes[at..at + 4].copy_from_slice(&size.to_le_bytes());
        }
        let (found, warning) = read(&bytes).unwrap();
        assert!(found == samples && warning.is_some(), "size {size}");
    }
}

#[test]
fn a_header_past_the_limits_is_refused() {
    let patched = |at: usize, value: &[u8]| {
        let mut bytes = wav(2, Encoding::FLOAT, &SAMPLES);
        bytes[at..at + value.len()].copy_from_slice(value);
        read(&bytes).unwrap_err()
    };
    assert!(matches!(patched(58, &[0xff; 2]), Fault::TooManyChannels(65_535)));
    assert!(matches!(patched(60, &[0xff; 4]), Fault::Rate(_)));
}

#[test]
fn a_file_over_four_gigabytes_becomes_rf64() {
    const AUDIO_BYTES: i64 = 5 << 30;
    let file = tempfile::NamedTempFile::new().unwrap();
    let writer = WavWriter::new(file.as_file(), 2, 48_000, Encoding::FLOAT, &[]).unwrap();
    // A hole stands in for the audio, and takes no room on the disk.
    file.as_file().set_len(file.as_file().seek(SeekFrom::Current(AUDIO_BYTES)).unwrap()).unwrap();
    writer.finish().unwrap();
    let audio = AudioFile::open(file.path()).unwrap();
    assert_eq!(
        (audio.description.container, audio.description.frames, audio.damage),
        ("RF64", Some(AUDIO_BYTES as u64 / 8), None)
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_damaged_header_never_panics_or_points_outside_its_file(
        kind in 0..5usize,
        damage in prop::collection::vec((0..140usize, prop_oneof![Just(0u8), Just(255), any::<u8>()], 1..9usize), 0..4),
        kept in 0..300usize,
    ) {
        let plain = wav(3, Encoding::Integer { bytes: 3 }, &SAMPLES);
        let rf64 = [b"RF64\xff\xff\xff\xffWAVEds64", &plain[16..]].concat();
        let mut bytes = [plain, rf64, aiff(), wave64(), caf()][kind].clone();
        for (at, value, count) in damage {
            bytes.iter_mut().skip(at).take(count).for_each(|byte| *byte = value);
        }
        bytes.truncate(kept);
        if let Ok(Some(layout)) = header::parse(&mut Cursor::new(&bytes)) {
            prop_assert!(layout.audio.start <= layout.audio.end && layout.audio.end <= bytes.len() as u64);
            prop_assert!(read(&bytes).map_or(0, |(samples, _)| samples.len()) <= bytes.len());
        }
    }

    #[test]
    fn a_file_cut_anywhere_in_its_audio_gives_the_whole_frames_before_the_cut(lost in 1..600usize) {
        let samples = SAMPLES.repeat(40);
        let bytes = wav(2, Encoding::Integer { bytes: 3 }, &samples);
        let (found, warning) = read(&bytes[..bytes.len() - lost]).unwrap();
        prop_assert_eq!(&found[..], &samples[..samples.len() - 2 * lost.div_ceil(6)]);
        prop_assert!(warning.is_some());
    }
}
