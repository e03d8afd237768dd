//! Makes a program from a seed, by expanding the rules of a grammar at random.
//!
//! In a grammar's text:
//!
//! | Form | Meaning |
//! |---|---|
//! | `name:` | Starts a rule, or adds to one. Each line below it that is indented by two spaces is a choice |
//! | `name = a b c` | The same, with a choice for each word |
//! | `3* text` | A choice that is taken three times as often |
//! | A line indented further | Continues the choice |
//! | `#name` | An expansion of that rule |
//! | `#name'1` | The same text wherever this choice says `#name'1` |
//! | `#fresh` | A name that the program has not used |

use std::collections::HashMap;

/// From this depth on, only the choices that end soonest are taken.
const MAX_DEPTH: usize = 13;

pub struct Grammar<'a> {
    rules: HashMap<&'a str, Vec<Choice<'a>>>,
}

struct Choice<'a> {
    weight: u64,
    pieces: Vec<Piece<'a>>,
    /// The depth of its shallowest expansion.
    height: usize,
}

enum Piece<'a> {
    Text(&'a str),
    Rule { name: &'a str, binding: Option<u8> },
}

struct Expansion {
    random: u64,
    names: u32,
    text: String,
}

impl<'a> Grammar<'a> {
    pub fn new(texts: &[&'a str]) -> Self {
        let mut rules = HashMap::<_, Vec<Choice>>::new();
        let mut rule = "";
        for line in texts.iter().flat_map(|text| text.lines()) {
            if line.is_empty() || line.starts_with("//") {
                continue;
            }
            if let Some(more) = line.strip_prefix("   ") {
                let choice = rules.get_mut(rule).and_then(|choices| choices.last_mut());
                choice.expect("a continued line follows a choice").pieces.extend(pieces(more));
            } else if let Some(choice) = line.strip_prefix("  ") {
                rules.entry(rule).or_default().push(Choice::new(choice));
            } else if let Some((name, words)) = line.split_once(" = ") {
                rules.entry(name).or_default().extend(words.split(' ').map(Choice::new));
            } else {
                rule = line.strip_suffix(':').unwrap_or_else(|| panic!("not a rule: {line}"));
            }
        }
        let mut grammar = Self { rules };
        grammar.measure();
        grammar
    }

    /// The expansion of the rule `program`, with a line for each statement.
    pub fn program(&self, seed: u64) -> String {
        let mut expansion = Expansion { random: seed, names: 0, text: String::new() };
        self.expand("program", 0, &mut expansion);
        expansion.text.replace("; ", ";\n").replace("} ", "}\n")
    }

    fn measure(&mut self) {
        let mut heights = HashMap::from([("fresh", 0)]);
        for height in 1..=self.rules.len() {
            for (&rule, choices) in &mut self.rules {
                for choice in choices.iter_mut().filter(|choice| choice.height > height) {
                    let is_lower = |piece: &Piece| match piece {
                        Piece::Rule { name, .. } => heights.get(name).is_some_and(|&known| known < height),
                        Piece::Text(_) => true,
                    };
                    if choice.pieces.iter().all(is_lower) {
                        choice.height = height;
                        heights.entry(rule).or_insert(height);
                    }
                }
            }
        }
        for (rule, choices) in &self.rules {
            let endless = choices.iter().position(|choice| choice.height == usize::MAX);
            assert_eq!(endless, None, "that choice of `{rule}` never ends, or leads to an unknown rule");
        }
    }

    fn expand(&self, rule: &str, depth: usize, expansion: &mut Expansion) {
        if rule == "fresh" {
            expansion.names += 1;
            return expansion.text.push_str(&format!("t{}", expansion.names));
        }
        let mut bound = HashMap::<_, String>::new();
        for piece in &self.choose(rule, depth, expansion).pieces {
            match *piece {
                Piece::Text(text) => expansion.text.push_str(text),
                Piece::Rule { name, binding: None } => self.expand(name, depth + 1, expansion),
                Piece::Rule { name, binding } if bound.contains_key(&(name, binding)) => {
                    expansion.text.push_str(&bound[&(name, binding)]);
                }
                Piece::Rule { name, binding } => {
                    let start = expansion.text.len();
                    self.expand(name, depth + 1, expansion);
                    bound.insert((name, binding), expansion.text[start..].to_owned());
                }
            }
        }
    }

    fn choose(&self, rule: &str, depth: usize, expansion: &mut Expansion) -> &Choice<'a> {
        let choices = &self.rules[rule];
        let lowest = choices.iter().map(|choice| choice.height).min().unwrap_or(0);
        let allowed = || choices.iter().filter(move |choice| depth < MAX_DEPTH || choice.height == lowest);
        let mut ticket = expansion.below(allowed().map(|choice| choice.weight).sum());
        let wins = |choice: &&Choice| ticket.checked_sub(choice.weight).map(|left| ticket = left).is_none();
        allowed().find(wins).expect("the ticket is below the sum of the weights")
    }
}

impl<'a> Choice<'a> {
    fn new(text: &'a str) -> Self {
        let weighted = text.split_once("* ").and_then(|(weight, text)| Some((weight.parse().ok()?, text)));
        let (weight, text) = weighted.unwrap_or((1, text));
        Self { weight, pieces: pieces(text), height: usize::MAX }
    }
}

fn pieces(text: &str) -> Vec<Piece<'_>> {
    let mut parts = text.split('#');
    let mut pieces = vec![Piece::Text(parts.next().unwrap_or(""))];
    for part in parts {
        let end = part.find(|letter: char| !letter.is_ascii_lowercase() && letter != '_').unwrap_or(part.len());
        let (name, rest) = part.split_at(end);
        let (binding, rest) = match rest.as_bytes() {
            [b'\'', digit @ b'0'..=b'9', ..] => (Some(*digit), &rest[2..]),
            _ => (None, rest),
        };
        pieces.extend([Piece::Rule { name, binding }, Piece::Text(rest)]);
    }
    pieces
}

impl Expansion {
    /// SplitMix64, so that a seed means the same program on every machine and with every version of a dependency.
    fn below(&mut self, bound: u64) -> u64 {
        self.random = self.random.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.random ^ (self.random >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        (mixed ^ (mixed >> 31)) % bound
    }
}
