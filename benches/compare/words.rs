//! Made-up sentences, the same on every run.

pub const TAGS: [&str; 10] = ["NOUN", "VERB", "ADJ", "ADV", "DET", "ADP", "PRON", "NUM", "PART", "CCONJ"];
pub const FUNCTIONS: [&str; 6] = ["nsubj", "obj", "amod", "det", "case", "advmod"];
pub const PHRASES: [&str; 4] = ["NP", "VP", "PP", "S"];
pub const SOUNDS: [&str; 20] = [
    "ta", "mi", "ko", "ren", "sul", "fa", "ghe", "do", "lin", "ur", "be", "sto", "pra", "en", "wi", "ja", "nos", "té",
    "ør", "ša",
];

/// SplitMix64.
#[derive(Default)]
pub struct Dice(u64);

impl Dice {
    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.next() % bound as u64) as usize
    }

    pub fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.below(choices.len())]
    }

    pub fn word(&mut self) -> String {
        (0..=self.below(3)).map(|_| self.pick(&SOUNDS)).collect()
    }

    /// From 3 to `longest` words.
    pub fn sentence(&mut self, longest: usize) -> Vec<String> {
        (0..3 + self.below(longest - 2)).map(|_| self.word()).collect()
    }
}
