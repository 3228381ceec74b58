//! Guesses the encoding of text that is not Unicode.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, GBK, WINDOWS_1251, WINDOWS_1252};

/// With fewer bytes beyond ASCII than this, letter statistics cannot choose among all encodings.
const ENOUGH_FOR_STATISTICS: usize = 400;
const SAMPLE_BYTES: usize = 1 << 16;

pub(super) fn encoding(bytes: &[u8]) -> &'static Encoding {
    let mut sample = Vec::new();
    for line in bytes.split(|&byte| byte == b'\n' || byte == b'\r').filter(|l| !l.is_ascii()) {
        sample.extend_from_slice(line);
        sample.push(b'\n');
        if sample.len() > SAMPLE_BYTES {
            break;
        }
    }
    // A survey repeats its few names, and a repeat is no new evidence.
    let mut words: Vec<&[u8]> =
        sample.split(u8::is_ascii).filter(|word| !word.is_empty()).collect();
    words.sort_unstable();
    words.dedup();
    if words.iter().map(|word| word.len()).sum::<usize>() < ENOUGH_FOR_STATISTICS {
        return by_shape(&sample);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, true);
    detector.guess(None, Utf8Detection::Deny)
}

/// Tells Latin-1, Windows-1251 and GBK apart by their runs of bytes beyond ASCII.
///
/// An accent stands among plain letters. A Russian word is a run from `C0`, its small letters from
/// `E0`. Common Chinese characters are pairs that start below `E0`.
fn by_shape(sample: &[u8]) -> &'static Encoding {
    let (mut latin, mut cyrillic, mut chinese) = (0, 0, 0);
    let mut end = 0;
    for run in sample.chunk_by(|a, b| a.is_ascii() == b.is_ascii()) {
        let start = end;
        end += run.len();
        if run.is_ascii() {
            continue;
        }
        let beside = [start.checked_sub(1), Some(end)].map(|at| at.and_then(|at| sample.get(at)));
        let touches = |test: fn(&u8) -> bool| beside.iter().flatten().any(|byte| test(byte));
        let russian = run.iter().all(|byte| matches!(byte, 0xA8 | 0xB8 | 0xB9 | 0xC0..));
        let accents = match run.len() {
            1 => !russian || touches(u8::is_ascii_alphabetic),
            2 | 3 => russian && touches(u8::is_ascii_lowercase),
            _ => false,
        };
        let paired = run.len() % 2 == 0 && run.iter().step_by(2).all(|&lead| lead < 0xE0);
        *match (accents, russian && !paired) {
            (true, _) => &mut latin,
            (_, true) => &mut cyrillic,
            _ => &mut chinese,
        } += run.len();
    }
    let is_gbk = GBK.decode_without_bom_handling_and_without_replacement(sample).is_some();
    if latin > cyrillic + chinese {
        WINDOWS_1252
    } else if is_gbk && chinese >= cyrillic {
        GBK
    } else if cyrillic > 0 {
        WINDOWS_1251
    } else {
        WINDOWS_1252
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_single_name_tells_its_encoding() {
        let names = [
            (GBK, &["北京", "白家疃", "十三陵GNSS", "点A", "基1", "昆明", "大灰厂(中学)"][..]),
            (WINDOWS_1251, &["Москва", "Пулково", "ОГП-1", "П1", "Репер 12", "База", "№ 5 Орёл"]),
            (WINDOWS_1252, &["Gmünd", "Größe", "Évora", "µGal", "°C", "São João", "Åre"]),
        ];
        for (expected, names) in names {
            for name in names {
                let line = format!("station,g_mgal\n{name},1.5\n");
                assert_eq!(encoding(&expected.encode(&line).0), expected, "{name}");
            }
        }
    }
}
