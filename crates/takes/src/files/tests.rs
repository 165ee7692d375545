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
    let mut audio = AudioFile::open(file.path())?;
    let mut samples = Vec::new();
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

#[test]
fn cut_notes_and_padding_after_the_audio_are_not_audio() {
    let plain = wav(2, Encoding::Integer { bytes: 2 }, &SAMPLES);
    for tail in [[&b"iXML\0\x10\0\0"[..], &[b'x'; 900]].concat(), vec![0; 4000]] {
        assert_eq!(read(&[plain.clone(), tail].concat()).unwrap(), (SAMPLES.to_vec(), None));
    }
}

#[test]
fn valid_bits_speakers_and_the_ambisonic_format_are_kept() {
    for (channels, extension) in [
        (6, Extension { speaker_mask: 0x1_003F, ..Extension::PLAIN }),
        (1, Extension { speaker_mask: 4, valid_bits: Some(20), ..Extension::PLAIN }),
        (4, Extension { guid_tail: Extension::AMBISONIC_TAIL, ..Extension::PLAIN }),
    ] {
        let encoding = Encoding::Integer { bytes: 3 };
        let writer = WavWriter::extended(Cursor::new(Vec::new()), channels, extension, 48_000, encoding, &[]).unwrap();
        assert_eq!(header::parse(&mut writer.finish().unwrap()).unwrap().unwrap().format.extension, extension);
    }
}

#[test]
fn rifx_is_read() {
    let head = b"RIFX\0\0\0\x30WAVEfmt \0\0\0\x10\0\x01\0\x02\0\0\xbb\x80\0\x02\xee\0\0\x04\0\x10data\0\0\0\x0c";
    assert_eq!(read(&[&head[..], &aiff()[54..]].concat()).unwrap(), (SAMPLES.to_vec(), None));
}

#[test]
fn an_id3_tag_in_front_loses_neither_audio_nor_notes() {
    let tagged = [&b"ID3\x03\0\0\0\0\x01\x01"[..], &[0; 129], &wav(2, Encoding::FLOAT, &SAMPLES)].concat();
    assert_eq!(read(&tagged).unwrap(), (SAMPLES.to_vec(), None));
    assert_eq!(header::parse(&mut Cursor::new(tagged)).unwrap().unwrap().notes[0].body, b"odd");
}

#[test]
fn a_file_that_shrinks_while_it_is_read_is_an_error() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, wav(2, Encoding::FLOAT, &SAMPLES.repeat(100))).unwrap();
    let mut audio = AudioFile::open(file.path()).unwrap();
    file.as_file().set_len(1000).unwrap();
    assert!(matches!(audio.read(1000, &mut Vec::new()), Err(Fault::Changed)));
}

#[test]
fn vorbis_of_more_than_two_channels_is_refused() {
    assert!(matches!(read(include_bytes!("../../tests/fixtures/silence-4.ogg")), Err(Fault::SurroundVorbis(4))));
}

#[test]
fn an_unread_encoding_in_a_known_container_is_named_as_that() {
    let mut adpcm = wav(2, Encoding::Integer { bytes: 2 }, &SAMPLES);
    adpcm[56] = 0x70;
    assert!(matches!(read(&adpcm), Err(Fault::Encoding)));
}

/// A FLAC file of 16-bit mono, with a frame of 256 samples at each level.
fn flac(levels: &[i16]) -> Vec<u8> {
    let crc = |bytes: &[u8], bits: u32, polynomial: u32| {
        let shift = |sum: u32, _| ((sum << 1) ^ ((sum >> (bits - 1)) * polynomial)) & ((1 << bits) - 1);
        bytes.iter().fold(0, |sum, byte| (0..8).fold(sum ^ u32::from(*byte) << (bits - 8), shift))
    };
    let format = 48_000u64 << 44 | 15 << 36 | (256 * levels.len() as u64);
    let mut bytes = [&b"fLaC\x80\0\0\x22\x01\0\x01\0\0\0\0\0\0\0"[..], &format.to_be_bytes(), &[0; 16]].concat();
    for (number, level) in levels.iter().enumerate() {
        let mut frame = vec![0xFF, 0xF8, 0x8A, 0x08, number as u8];
        frame.extend([crc(&frame, 8, 7) as u8, 0]);
        frame.extend(level.to_be_bytes());
        frame.extend((crc(&frame, 16, 0x8005) as u16).to_be_bytes());
        bytes.extend(frame);
    }
    bytes
}

#[test]
fn damage_inside_a_flac_becomes_silence_and_what_follows_keeps_its_time() {
    let mut bytes = flac(&[4096, 8192, 12_288, 16_384, 20_480, 24_576]);
    let levels = |bytes: &[u8]| {
        let (samples, warning) = read(bytes).unwrap();
        (samples.into_iter().step_by(256).map(|sample| 8.0 * sample).collect::<Vec<_>>(), warning.is_some())
    };
    assert_eq!(levels(&bytes), (vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.0], false));
    bytes[42 + 2 * 11 + 7] ^= 1;
    assert_eq!(levels(&bytes), (vec![1.0, 2.0, 0.0, 4.0, 5.0, 6.0], true));
    bytes[42 + 7] ^= 1;
    assert_eq!(levels(&bytes), (vec![0.0, 2.0, 0.0, 4.0, 5.0, 6.0], true));
}

#[test]
fn an_mp3_whose_encoder_delay_outlasts_a_frame_is_whole() {
    // Silent mono frames of 576 samples at 24 kHz. The first is the tag: 10 frames, and 576 + 529 to skip.
    let frame = |body: &[u8]| [&[0xFF, 0xF3, 0x84, 0xC0][..], &[0; 9], body, &vec![0; 179 - body.len()]].concat();
    let tag = [&b"Info\0\0\0\x01\0\0\0\x0aLavc59.37"[..], &[0; 12], &[0x24, 0x02, 0x11]].concat();
    let (samples, warning) = read(&[frame(&tag), frame(&[]).repeat(10)].concat()).unwrap();
    assert_eq!((samples.len(), warning), (5760 - 1105, None));
}

#[test]
fn twenty_four_bits_are_read_from_either_end_of_four_bytes() {
    let samples = [0.0, 0.5 + 1.0 / 8_388_608.0, -0.25, -3.0 / 8_388_608.0];
    let head = b"RIFF\x34\0\0\0WAVEfmt \x10\0\0\0\x01\0\x02\0\x80\xbb\0\0\0\xdc\x05\0\x08\0\x18\0data\x10\0\0\0";
    for padding_bits in [0, 8] {
        let words = samples.map(|sample| (((sample * 8_388_608.0) as i32) << padding_bits).to_le_bytes());
        let bytes = [&head[..], words.as_flattened()].concat();
        assert_eq!(read(&bytes).unwrap(), (samples.to_vec(), None));
        if padding_bits == 0 {
            let mut streamed = Vec::new();
            WavStream::open(&bytes[..]).unwrap().read(2, &mut streamed).unwrap();
            assert_eq!(streamed, samples);
        }
    }
}

#[test]
fn a_float_wav_counts_its_frames_in_a_fact_chunk() {
    let has_fact = |encoding| wav(2, encoding, &SAMPLES).windows(12).any(|own| own == b"fact\x04\0\0\0\x03\0\0\0");
    assert!(has_fact(Encoding::FLOAT) && !has_fact(Encoding::Integer { bytes: 3 }));
}

#[test]
fn aiff_markers_become_cue_points_with_labels() {
    let marks = b"MARK\0\0\0\x18\0\x02\0\x01\0\0\0\x02\x02In\0\0\x07\0\0\x01\0\x05Verse";
    let notes = header::parse(&mut Cursor::new([&aiff()[..], marks].concat())).unwrap().unwrap().notes;
    let frames = [24, 48].map(|at| formats::little(&notes[0].body, at, 4));
    assert_eq!((&notes[0].id, frames), (b"cue ", [Some(2), Some(256)]));
    assert_eq!(notes[1].body, b"adtllabl\x07\0\0\0\x01\0\0\0In\0\0labl\x0a\0\0\0\x07\0\0\0Verse\0");
}

#[test]
fn an_extensible_rifx_as_sox_writes_it_is_plain_pcm() {
    let fields = b"\xff\xfe\0\x02\0\0\xbb\x80\0\x04\x65\0\0\x06\0\x18\0\x16\0\x18\0\0\0\x03\0\x01";
    let format = formats::rifx_format([&fields[..], &Extension::PLAIN.guid_tail].concat()).unwrap();
    assert_eq!(format.extension, Extension { speaker_mask: 3, ..Extension::PLAIN });
}
