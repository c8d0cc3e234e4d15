//! The expected bytes were made with Python's `struct` and `zlib.crc32`, from the tables in
//! `docs/protocol.md`.

use firmware_protocol::*;

use crate::{SESSION, TIMING, wire, word};

const WORD: u128 = 0x2_0410_0e32;

fn hex(text: &str) -> Vec<u8> {
    let digits: Vec<u8> = text.bytes().filter(u8::is_ascii_hexdigit).collect();
    digits.chunks(2).map(|pair| u8::from_str_radix(str::from_utf8(pair).unwrap(), 16).unwrap()).collect()
}

fn deframer_with(bytes: &[u8]) -> Deframer<MAX_PACKET> {
    let mut deframer = Deframer::new(Some(SESSION));
    deframer.push(bytes);
    deframer
}

#[test]
fn requests_have_the_documented_bytes() {
    let cases = [
        (1, Request::Hello { version: 1 }, "a55b0100 78563412 01000200 2fe62c1f 0100 b243b703"),
        (
            2,
            Request::Configure(TIMING, word(WORD)),
            "a55b0200 78563412 02002c00 eefba9ed d89c5d00 0c030d02 4d001a00 bf02f301 1c001d00 08010200
             320e1004 02000000 00000000 00000000 26000000 d95079c1",
        ),
        (
            3,
            Request::Start { readout: TIMING.full_readout(), max_chunk: 4096 },
            "a55b0400 78563412 03000c00 6ec88fcd 00000000 bf02f301 01000010 fbe27e6c",
        ),
        (
            4,
            Request::Write(word(WORD)),
            "a55b0300 78563412 04001400 f7739f30 320e1004 02000000 00000000 00000000 26000000 8181a425",
        ),
    ];
    for (id, request, expected) in cases {
        let expected = hex(expected);
        assert_eq!(wire(&request.encode(Tag { session: SESSION, id })), expected, "{request:?}");
        assert_eq!(Request::decode(&deframer_with(&expected).next_packet().unwrap()), Ok(request));
    }
}

#[test]
fn reports_have_the_documented_bytes() {
    let identity = Identity {
        capabilities: Capabilities::STANDBY,
        name: Label::new("Bench"),
        serial: Label::new("42"),
        sensor: Label::new("lz34b1b"),
    };
    let identity_bytes = format!(
        "a55b8100 78563412 01006800 036c3b66 01000000 02000000 {:0<64} {:0<64} {:0<64} 0de81bcd",
        "42656e6368", "3432", "6c7a3334623162"
    );
    let frame = FrameInfo {
        number: 5,
        sequence: 7,
        timestamp_us: 1_000_000,
        readout: TIMING.full_readout(),
        sample_bits: 8,
        field: Field::Progressive,
        settled: true,
        word: word(WORD),
    };
    let cases = [
        (1, Report::Identity(identity), identity_bytes.as_str()),
        (4, Report::Status(Status::Done), "a55b8200 78563412 04000100 dcf7ed0e 00 859c695d"),
        (
            0,
            Report::Frame(frame),
            "a55b8300 78563412 00003000 070c10a8 05000000 07000000 40420f00 00000000 00000000 bf02f301
             01080001 320e1004 02000000 00000000 00000000 26000000 a7c34c82",
        ),
        (
            0,
            Report::Pixels { number: 5, offset: 4096, bytes: &[16, 17, 18, 19] },
            "a55b8400 78563412 00000c00 816e3f39 05000000 00100000 10111213 e9b3b5d7",
        ),
    ];
    for (id, report, expected) in cases {
        let expected = hex(expected);
        assert_eq!(wire(&report.encode(Tag { session: SESSION, id })), expected, "{report:?}");
        assert_eq!(Report::decode(&deframer_with(&expected).next_packet().unwrap()), Ok(report));
    }
}

#[test]
fn word_prints_d0_first() {
    assert_eq!(word(WORD).to_string(), "01001100011100000000100000100000010000");
}

#[test]
fn word_refuses_bits_past_its_width() {
    assert_eq!(Word::new(1 << 38, 38), None);
    assert_eq!(Word::new(0, 129), None);
    assert!(Word::new(u128::MAX, 128).unwrap().bit(127));
}

#[test]
fn another_version_is_reported_whatever_follows_it() {
    let packet = Packet { kind: 0x81, tag: Tag { session: SESSION, id: 1 }, payload: &[9, 0] };
    assert_eq!(Report::decode(&packet), Err(DecodeError::Version(9)));
}

#[test]
fn fields_added_by_a_later_version_are_ignored() {
    let packet = Packet { kind: 0x06, tag: Tag { session: SESSION, id: 1 }, payload: &[1, 0xAA, 0xBB] };
    assert_eq!(Request::decode(&packet), Ok(Request::Standby(true)));
}

#[test]
fn labels_cannot_carry_terminal_escapes() {
    assert_eq!(Label::new("a\x1b[2J\u{b5}").as_str(), "a?[2J??");
    assert_eq!(Label::new(&"x".repeat(40)).as_str().len(), 32);
}

#[test]
fn decimation_keeps_pairs() {
    let readout = Readout { window: Window { x: 10, y: 0, width: 13, height: 4 }, decimation: 3 };
    assert_eq!(readout.columns().collect::<Vec<_>>(), [10, 11, 16, 17, 22]);
    assert_eq!(readout.frame_bytes(12), 5 * 2 * 2);
}
