//! Faulty and oddly shaped input, against clean or smaller input of the same kind.

use std::fs;
use std::path::{Path, PathBuf};

use crate::measure::{Run, peak_megabytes, times};
use crate::{Bench, annolint, heading};

/// A FoLiA document with `content` in its sentence.
fn document(declarations: &str, content: &str) -> String {
    format!(
        "<FoLiA xmlns='http://ilk.uvt.nl/folia' xml:id='d' version='2.5.0'><metadata><annotations><text-annotation/>\
        <sentence-annotation/>{declarations}</annotations></metadata>\
        <text xml:id='t'><s xml:id='s'>\n{content}</s></text></FoLiA>\n"
    )
}

/// One of many classes that look alike, as those of a large tagset do.
fn class(number: usize, tagset: &str) -> String {
    let kind = ["N", "WW", "ADJ", "VNW", "TW"][number % 5];
    let form = ["ev", "mv", "dim", "basis"][number / 5 % 4];
    format!("{kind}.{tagset}.{form}.{}.{}", ["stan", "gen"][number / 20 % 2], number / 40)
}

impl Bench<'_> {
    /// The folder of this name among the inputs, which `fill` fills if it is new.
    fn folder(&self, name: &str, fill: impl FnOnce(&Path)) -> PathBuf {
        let folder = self.arguments.inputs.join(name);
        if !folder.exists() {
            fs::create_dir_all(&folder).expect("the folder for inputs can be written");
            fill(&folder);
        }
        folder
    }

    /// Files whose words have the 320 classes of one tagset, under a set that has those of `tagset`.
    fn tagged(&self, files: usize, words: usize, tagset: &str) -> PathBuf {
        self.folder(&format!("tagged-{files}-{words}-{tagset}"), |folder| {
            let classes: String =
                (0..320).map(|number| format!("<class xml:id='{}'/>", class(number, tagset))).collect();
            write(
                &folder.join("set.xml"),
                &format!("<set xmlns='http://ilk.uvt.nl/folia' xml:id='set' type='closed'>{classes}</set>"),
            );
            let word = |number: usize| {
                let class = class(number % 320, "soort");
                format!("<w xml:id='w{number}'><t>tea</t><pos class='{class}'/></w>\n")
            };
            let text = document(
                "<token-annotation/><pos-annotation set='set.xml'/>",
                &(0..words).map(word).collect::<String>(),
            );
            (0..files).for_each(|number| write(&folder.join(format!("{number}.xml")), &text));
        })
    }

    pub fn floods(&self) {
        let runs = self.arguments.runs;
        let one_job = |flags: &[&str], path: &Path| annolint(flags, path).and(["--jobs", "1"]).may_find_faults();
        let words = (5_000.0 * self.arguments.scale) as usize;
        let [clean, flooded] = ["soort", "eigen"].map(|tagset| self.tagged(200, words, tagset));
        heading(&[
            &format!("{} findings in 200 files", 200 * words),
            "Peak memory, MB",
            "Time against the clean files",
        ]);
        let outputs: [&[&str]; 6] = [
            &["--statistics"],
            &["--output-format", "human"],
            &["--output-format", "short"],
            &["--output-format", "jsonl"],
            &["--output-format", "json"],
            &["--ignore", "folia::unknown-class"],
        ];
        for flags in outputs {
            let memory = peak_megabytes(&annolint(flags, &flooded))
                .map_or("GNU time is not installed".to_owned(), |it| format!("{it:.0}"));
            let [without, with] = times([one_job(flags, &clean), one_job(flags, &flooded)], runs);
            println!("| `{}` | {memory} | {:.1} |", flags.join(" "), with / without);
        }
        println!();
        heading(&["Input", "Against", "Time, ratio"]);
        let row = |input: &str, against: &str, commands: [Run; 2]| {
            let [base, time] = times(commands, runs);
            println!("| {input} | {against} | {:.1} |", time / base);
        };
        let tagged = ["soort", "eigen"].map(|tagset| one_job(&[], &self.tagged(20, 1_000, tagset)));
        row("20 files under a wrong tagset of 320 classes", "the right tagset", tagged);
        row("10,000 folders, each named", "1,000", [1_000, 10_000].map(|count| self.named_folders(count)));
        #[cfg(unix)]
        row("10,000 linked folders", "1,000", [1_000, 10_000].map(|count| one_job(&[], &self.linked_folders(count))));
        row(
            "40,000 `str` without offsets, out of order",
            "4,000",
            [4_000, 40_000].map(|count| one_job(&[], &self.strings(count))),
        );
    }

    /// A project with so many folders of one small file each in `.store`.
    fn many_folders(&self, count: usize) -> PathBuf {
        self.folder(&format!("folders-{count}"), |top| {
            for number in 0..count {
                let folder = top.join(format!(".store/{number}"));
                fs::create_dir_all(&folder).expect("the folder for inputs can be written");
                write(&folder.join("a.xra"), "<Document format='1.5'/>");
            }
        })
    }

    fn named_folders(&self, count: usize) -> Run {
        let top = self.many_folders(count);
        let names: String =
            (0..count).map(|number| format!("{}\n", top.join(format!(".store/{number}")).display())).collect();
        write(&top.join("list.txt"), &names);
        annolint(&["--jobs", "1", "--files-from"], &top.join("list.txt"))
    }

    #[cfg(unix)]
    fn linked_folders(&self, count: usize) -> PathBuf {
        let top = self.many_folders(count);
        for number in (0..count).filter(|number| !top.join(number.to_string()).exists()) {
            std::os::unix::fs::symlink(format!(".store/{number}"), top.join(number.to_string()))
                .expect("a link can be made");
        }
        top
    }

    fn strings(&self, count: usize) -> PathBuf {
        self.folder(&format!("strings-{count}"), |folder| {
            let text: String = (0..count).map(|number| format!("s{number}x ")).collect();
            let strings: String =
                (0..count).rev().map(|number| format!("<str xml:id='s{number}'><t>s{number}x</t></str>\n")).collect();
            write(
                &folder.join("a.xml"),
                &document("<string-annotation/>", &format!("<t>{}</t>\n{strings}", text.trim_end())),
            );
        })
    }
}

fn write(path: &Path, text: &str) {
    fs::write(path, text).expect("the folder for inputs can be written");
}
