//! `annolint sets` and `annolint check --fetch`, against servers on the loopback interface.

mod network;
mod server;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use server::{STALL, Server, answer, redirect};
use tempfile::TempDir;

const FETCH: &str = "sets fetch corpus --allow-private-hosts";

fn set_of(class: &str) -> String {
    format!(r#"<set xmlns="http://ilk.uvt.nl/folia" xml:id="kinds"><class xml:id="{class}"/></set>"#)
}

fn ok(class: &str) -> String {
    answer("200 OK", &set_of(class))
}

/// A folder `corpus` with one document for each set, each of which has a paragraph of the class `verse`.
struct Project(TempDir);

impl Project {
    fn using(sets: &[&str]) -> Self {
        let project = Self(TempDir::new().unwrap());
        fs::create_dir_all(project.path("corpus/poems")).unwrap();
        for (number, set) in sets.iter().enumerate() {
            let document = format!(
                r#"<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="poem" version="2.5">
                <metadata><annotations><paragraph-annotation set="{set}"/></annotations></metadata>
                <text xml:id="poem.text"><p xml:id="poem.p" class="verse"/></text></FoLiA>"#
            );
            fs::write(project.path(&format!("corpus/poems/{number}.xml")), document).unwrap();
        }
        project
    }

    fn path(&self, relative: &str) -> PathBuf {
        self.0.path().join(relative)
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_annolint"));
        for name in
            ["http_proxy", "https_proxy", "all_proxy", "no_proxy", "ssl_cert_file", "ssl_cert_dir", "xml_catalog_files"]
        {
            command.env_remove(name).env_remove(name.to_uppercase());
        }
        command.current_dir(&self.0).env("ANNOLINT_CACHE_DIR", self.path("cache")).args(arguments.split(' '));
        command
    }

    #[track_caller]
    fn expect(&self, arguments: &str, status: i32, said: &str) -> String {
        expect(&mut self.command(arguments), status, said)
    }

    /// The one set that has been fetched.
    fn fetched_file(&self) -> PathBuf {
        let files = fs::read_dir(self.path("corpus/annolint-sets")).unwrap().map(|entry| entry.unwrap().path());
        let mut sets: Vec<_> =
            files.filter(|path| !path.ends_with("catalog.xml") && !path.ends_with(".gitattributes")).collect();
        assert_eq!(sets.len(), 1, "{sets:?}");
        sets.remove(0)
    }
}

#[track_caller]
fn expect(command: &mut Command, status: i32, said: &str) -> String {
    let output = command.output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(output.status.code() == Some(status) && text.contains(said), "{}\n{text}", output.status);
    text
}

#[test]
fn fetched_sets_are_found_from_anywhere_and_without_the_network() {
    let server = Server::start();
    let address = server.serve("/kinds?a=1&b=2", ok("prose")).replace('&', "&amp;");
    let project = Project::using(&[&address, &address]);
    project.expect("check corpus", 0, "annolint sets fetch");
    project.expect("sets list corpus", 0, "2 documents: not downloaded");
    assert!(server.requests().is_empty());

    project.expect(FETCH, 0, "1 downloaded");
    assert_eq!(fs::read_to_string(project.fetched_file()).unwrap(), set_of("prose"));
    project.expect(FETCH, 0, "0 downloaded, 1 already there");
    project.expect("sets list corpus", 0, "2 documents: found in corpus");
    for arguments in ["check", "check corpus/poems/0.xml", "check --catalog corpus/annolint-sets/catalog.xml"] {
        project.expect(arguments, 1, "folia::unknown-class");
    }
    expect(project.command("check 0.xml").current_dir(project.path("corpus/poems")), 1, "folia::unknown-class");
    assert_eq!(server.requests().len(), 1);
}

#[test]
fn a_change_on_either_side_is_taken_only_with_update() {
    let server = Server::start();
    let project = Project::using(&[&server.serve("/kinds", ok("prose"))]);
    project.expect(FETCH, 0, "1 downloaded");
    let file = project.fetched_file();

    fs::write(&file, set_of("verse")).unwrap();
    project.expect("check --strict", 1, "folia::set-unavailable");
    project.expect(FETCH, 1, "has changed since it was fetched");
    assert_eq!(fs::read_to_string(&file).unwrap(), set_of("verse"));

    fs::remove_file(&file).unwrap();
    project.expect(FETCH, 0, "1 downloaded");
    fs::remove_file(&file).unwrap();
    server.serve("/kinds", ok("verse"));
    project.expect(FETCH, 1, "has changed on the server");
    project.expect(&format!("{FETCH} --update"), 0, "1 downloaded");
    project.expect("check --strict", 0, "");

    server.serve("/kinds", answer("503 Service Unavailable", ""));
    project.expect(&format!("{FETCH} --update"), 1, "503");
    project.expect("check --strict", 0, "");
}

#[test]
fn a_failed_download_says_why_leaves_nothing_and_spares_the_others() {
    let server = Server::start();
    let turtle = "@prefix : <https://sets.example/> .\n";
    let failures = [
        (answer("404 Not Found", &set_of("verse")), "404 Not Found"),
        (answer("200 OK", "<!DOCTYPE html><html><p>Please log in"), "it is a web page"),
        (answer("200 OK", ""), "it is empty"),
        (answer("200 OK", turtle), "describes no set"),
        (ok("verse").replace("</set>", ""), "ended before the whole file"),
        (format!("HTTP/1.1 200 OK\r\n\r\n{}", set_of("verse").replace("</set>", "")), "cannot be used"),
        (
            "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n4\r\n<set\r\n".to_owned(),
            "ended before the whole file",
        ),
        ("HTTP/1.1 200 OK\r\nContent-Length: 99000000\r\n\r\n".to_owned(), "larger than 32 MB"),
        (format!("HTTP/1.1 200 OK\r\n\r\n{}", " ".repeat(33 << 20)), "larger than 32 MB"),
        (redirect("/bad"), "redirected more than 5 times"),
        (redirect("file:kinds.xml"), "not an HTTP or HTTPS address"),
    ];
    server.serve("/kinds", ok("verse"));
    let good = server.serve("/moved", redirect("kinds"));
    for (answer, reason) in failures {
        let project = Project::using(&[&server.serve("/bad", answer), &good, "kinds.xml"]);
        let said = project.expect(FETCH, 1, reason);
        assert!(said.contains("1 downloaded, 0 already there, 1 without an address, 1 failed"), "{said}");
        assert_eq!(fs::read_to_string(project.fetched_file()).unwrap(), set_of("verse"));
    }
}

#[test]
fn a_stall_before_or_within_the_answer_is_given_up() {
    let server = Server::start();
    let silent = server.serve("/silent", STALL);
    let halfway = server.serve("/halfway", ok("verse").replace("</set>", STALL));
    let project = Project::using(&[&silent, &halfway]);
    let said = project.expect(&format!("{FETCH} --fetch-timeout 1"), 1, "2 failed");
    assert_eq!(said.matches("did not arrive within 1 s").count(), 2, "{said}");
    assert!(!project.path("corpus/annolint-sets").exists());
}

#[test]
fn loopback_is_refused_without_the_flag() {
    let server = Server::start();
    let address = server.serve("/kinds", ok("verse"));
    let project = Project::using(&[&address, &address.replace("127.0.0.1", "localhost")]);
    let said = project.expect("sets fetch corpus", 1, "2 failed");
    assert_eq!(said.matches("--allow-private-hosts").count(), 2, "{said}");
    project.expect("check --fetch", 0, "is not a public address");
    assert!(server.requests().is_empty());
}

#[test]
fn check_fetches_into_the_cache_once() {
    let server = Server::start();
    let project = Project::using(&[&server.serve("/kinds", ok("prose"))]);
    project.expect("check corpus --fetch --allow-private-hosts --shallow", 0, "");
    assert!(server.requests().is_empty());
    for _ in 0..2 {
        project.expect("check corpus --fetch --allow-private-hosts", 1, "folia::unknown-class");
    }
    assert_eq!(server.requests(), ["GET /kinds"]);
    assert!(!project.path("corpus/annolint-sets").exists());
    project.expect("check corpus", 0, "folia::set-unavailable");

    let copy = fs::read_dir(project.path("cache/sets-v1")).unwrap().next().unwrap().unwrap().path();
    fs::File::options().write(true).open(copy).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    server.serve("/kinds", answer("500 Internal Server Error", ""));
    project.expect("check corpus --fetch --allow-private-hosts", 1, "an earlier copy is used");
}

/// The folder `annolint-sets` there was written by version 0.1.0, from a server that is gone.
#[test]
fn sets_that_the_first_release_fetched_are_still_used_and_added_to() {
    let (project, server) = (Project::using(&[]), Server::start());
    let released = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/released/sets");
    fs::create_dir(project.path("corpus/annolint-sets")).unwrap();
    for file in fs::read_dir(released.join("annolint-sets")).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), project.path("corpus/annolint-sets").join(file.file_name())).unwrap();
    }
    let poem = fs::read_to_string(released.join("poem.folia.xml")).unwrap();
    fs::write(project.path("corpus/poem.xml"), &poem).unwrap();
    project.expect("check --strict", 0, "no errors");
    project.expect("sets fetch corpus", 0, "0 downloaded, 2 already there");

    let newer = Project::using(&[&server.serve("/kinds", ok("verse"))]);
    fs::copy(newer.path("corpus/poems/0.xml"), project.path("corpus/poems/0.xml")).unwrap();
    project.expect("sets fetch corpus/poems --allow-private-hosts", 0, "1 downloaded");
    project.expect("check --strict", 0, "Checked 2 FoLiA files");
    fs::write(project.path("corpus/poem.xml"), poem.replace("verse", "prose").replace("NOUN", "NUON")).unwrap();
    project.expect("check --strict", 1, "2 errors");
}

#[test]
fn the_catalogs_of_xml_catalog_files_are_asked_last() {
    let project = Project::using(&["urn:kinds"]);
    for class in ["prose", "verse"] {
        let entry = format!("<uri name='urn:kinds' uri='{class}.set'/>");
        let catalog = format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entry}</catalog>");
        fs::write(project.path(&format!("{class}.catalog")), catalog).unwrap();
        fs::write(project.path(&format!("{class}.set")), set_of(class)).unwrap();
    }
    let list = "gone.catalog prose.catalog";
    expect(project.command("check corpus").env("XML_CATALOG_FILES", list), 1, "folia::unknown-class");
    expect(project.command("check corpus --strict --catalog verse.catalog").env("XML_CATALOG_FILES", list), 0, "");
}

#[cfg(unix)]
#[test]
fn links_do_not_lead_out_of_the_folder_of_fetched_sets() {
    let server = Server::start();
    let project = Project::using(&[&server.serve("/kinds", ok("verse"))]);
    let elsewhere = TempDir::new().unwrap();
    std::os::unix::fs::symlink(&elsewhere, project.path("corpus/annolint-sets")).unwrap();
    project.expect(FETCH, 2, "is in the way");
    assert_eq!(fs::read_dir(&elsewhere).unwrap().count(), 0);

    fs::remove_file(project.path("corpus/annolint-sets")).unwrap();
    project.expect(FETCH, 0, "1 downloaded");
    let (file, outside) = (project.fetched_file(), elsewhere.path().join("kinds"));
    fs::rename(&file, &outside).unwrap();
    std::os::unix::fs::symlink(&outside, &file).unwrap();
    project.expect("sets list", 0, "leads out of that folder");
    fs::write(&outside, "private").unwrap();
    project.expect(&format!("{FETCH} --update"), 0, "1 downloaded");
    assert_eq!(fs::read_to_string(outside).unwrap(), "private");
}
