//! Swaps that fail, are killed or are disturbed, at every checkpoint in turn.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use tempfile::{TempDir, tempdir};

use super::*;

type Files = &'static [(&'static str, &'static str)];
type Listing = BTreeMap<String, String>;

const OLD: Files = &[(RESULT, "old"), ("a.csv", "old"), ("same.csv", "same"), ("x.csv", "old")];
const NEW: Files = &[(RESULT, "new"), ("a.csv", "new"), ("same.csv", "same"), ("y.csv", "new")];
const MINE: Files = &[("notes.txt", "mine")];

/// How many checkpoints to pass, and what to do at the next.
type Plan = (usize, Box<dyn FnOnce()>);

thread_local! {
    static PLAN: RefCell<Option<Plan>> = const { RefCell::new(None) };
}

pub(super) fn at_checkpoint() {
    match PLAN.take() {
        Some((0, action)) => action(),
        Some((left, action)) => PLAN.set(Some((left - 1, action))),
        None => {}
    }
}

/// Does `work`, with `action` at one of its checkpoints. Returns whether it had that many.
fn disturbed(step: usize, action: impl FnOnce() + 'static, work: impl FnOnce()) -> bool {
    PLAN.set(Some((step, Box::new(action))));
    if let Err(panic) = catch_unwind(AssertUnwindSafe(work)) {
        assert!(panic.is::<()>());
    }
    PLAN.take().is_none()
}

/// Nothing in a swap tidies up when dropped, so unwinding leaves what a kill would.
fn killed(step: usize, work: impl FnOnce()) -> bool {
    disturbed(step, || resume_unwind(Box::new(())), work)
}

fn write(dir: &Path, command: &str, files: Files) -> Result<()> {
    let outputs = files.iter().map(|(name, text)| Output::of_bytes(name, text.as_bytes()));
    replace(dir, &Writer::named(command), &Vec::from_iter(outputs), &[])
}

/// Recovers, and is then refused, since the result there is another command's.
fn recover(dir: &Path) {
    let error = write(dir, "tide", NEW).unwrap_err().to_string();
    assert!(error.contains("`adjust` wrote"), "{error}");
}

/// A folder with the old result and a user's file. A subfolder forces moves one by one.
fn prepared(subfolder: bool) -> (TempDir, PathBuf) {
    let parent = tempdir().unwrap();
    let dir = parent.path().join("out");
    write(&dir, "adjust", OLD).unwrap();
    fs::write(dir.join("notes.txt"), "mine").unwrap();
    if subfolder {
        fs::create_dir(dir.join("sub")).unwrap();
    }
    (parent, dir)
}

fn names(dir: &Path) -> Vec<String> {
    fs::read_dir(dir).unwrap().map(|it| it.unwrap().file_name().into_string().unwrap()).collect()
}

fn visible(dir: &Path) -> Listing {
    let files = names(dir).into_iter().filter(|it| !it.starts_with('.') && dir.join(it).is_file());
    files.map(|name| (name.clone(), fs::read_to_string(dir.join(name)).unwrap())).collect()
}

fn listing(sets: &[Files]) -> Listing {
    sets.concat().into_iter().map(|(name, text)| (name.into(), text.into())).collect()
}

#[track_caller]
fn assert_tidy(dir: &Path) {
    assert_eq!(names(dir.parent().unwrap()), ["out"]);
    assert!(!dir.join(staging::FOLDER_NAME).exists());
}

fn onto_a_full_disk(dir: &Path) -> String {
    let full = Output::new("b.csv", |_| Err(io::ErrorKind::StorageFull.into()));
    let outputs = [Output::of_bytes("a.csv", b"new"), full];
    replace(dir, &Writer::named("adjust"), &outputs, &[]).unwrap_err().to_string()
}

#[test]
fn a_full_disk_leaves_the_earlier_result_and_no_new_folder() {
    let (parent, dir) = prepared(false);
    assert!(onto_a_full_disk(&dir).contains("b.csv: cannot write: the disk is full"));
    onto_a_full_disk(&parent.path().join("a/b"));
    assert_eq!(visible(&dir), listing(&[OLD, MINE]));
    assert_tidy(&dir);
}

#[test]
fn a_move_that_fails_is_undone() {
    let (_parent, dir) = prepared(true);
    let (before, intruder) = (Manifest::read(&dir).unwrap().text(), dir.join("y.csv"));
    let intrude = || fs::write(intruder, "mine").unwrap();
    assert!(disturbed(0, intrude, || drop(write(&dir, "adjust", NEW).unwrap_err())));
    assert_eq!(visible(&dir), listing(&[OLD, MINE, &[("y.csv", "mine")]]));
    assert_eq!(Manifest::read(&dir).unwrap().text(), before);
    assert_tidy(&dir);
}

#[test]
fn a_file_edited_while_the_new_ones_are_written_stays() {
    let (_parent, dir) = prepared(false);
    let outputs = [Output::new(RESULT, |_| fs::write(dir.join("a.csv"), "edited"))];
    let error = replace(&dir, &Writer::named("adjust"), &outputs, &[]).unwrap_err().to_string();
    assert!(error.contains("a.csv: this file was edited"), "{error}");
    assert_eq!(visible(&dir), listing(&[OLD, MINE, &[("a.csv", "edited")]]));
}

#[test]
fn moves_that_are_cut_never_pass_for_a_result_and_are_undone_even_if_that_is_cut_too() {
    let (old, new) = (listing(&[OLD, MINE]), listing(&[NEW, MINE]));
    for step in 0.. {
        for second_step in 0.. {
            let (_parent, dir) = prepared(true);
            if !killed(step, || write(&dir, "adjust", NEW).unwrap()) {
                return assert!(step > OLD.len() + NEW.len());
            }
            let sound = || {
                let found = visible(&dir);
                let is_part_of = |all: &Listing| found.iter().all(|(k, v)| all.get(k) == Some(v));
                assert!(is_part_of(&old) || is_part_of(&new), "{found:?}");
                assert_eq!(found.contains_key(RESULT), found == old || found == new);
                let results = result_files(&dir);
                assert!(found.keys().all(|name| results.contains(name) != (name == "notes.txt")));
                found
            };
            let expected = if sound() == new { &new } else { &old };
            let cut_again = killed(second_step, || recover(&dir));
            sound();
            recover(&dir);
            assert_eq!(visible(&dir), *expected);
            assert_eq!(result_files(&dir).len(), 4);
            assert_tidy(&dir);
            if !cut_again {
                break;
            }
        }
    }
}

#[test]
fn a_file_in_the_way_of_the_old_result_is_kept_until_it_is_moved_away() {
    let cut = |step| {
        let (parent, dir) = prepared(true);
        assert!(killed(step, || write(&dir, "adjust", NEW).unwrap()));
        visible(&dir).get("a.csv").is_some_and(|text| text == "new").then_some((parent, dir))
    };
    let (_parent, dir) = (0..).find_map(cut).unwrap();
    fs::write(dir.join("a.csv"), "edited").unwrap();
    let error = write(&dir, "adjust", NEW).unwrap_err().to_string();
    assert!(error.contains("a.csv: an unfinished") && error.contains("move it away"), "{error}");
    fs::rename(dir.join("a.csv"), dir.join("b.csv")).unwrap();
    recover(&dir);
    assert_eq!(visible(&dir), listing(&[OLD, MINE, &[("b.csv", "edited")]]));
    write(&dir, "adjust", NEW).unwrap();
}

#[test]
fn a_part_of_a_simulated_project_is_no_input() {
    const FILES: Files = &[(PROJECT, "p"), ("readings.csv", "r"), ("control.csv", "c")];
    for step in 0.. {
        let (_parent, dir) = prepared(true);
        write(&dir, "simulate", FILES).unwrap();
        let was_killed = killed(step, || write(&dir, "simulate", FILES).unwrap());
        let mut inputs = visible(&dir);
        inputs.retain(|name, _| !result_files(&dir).contains(name));
        assert!(inputs == listing(&[MINE]) || inputs == listing(&[MINE, FILES]), "{inputs:?}");
        if !was_killed {
            break;
        }
    }
}

#[cfg(any(target_os = "linux", target_os = "macos"))]
mod in_one_step {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

    use super::*;

    /// Saves files as editors do, by renaming, and makes a subfolder.
    fn save_files(dir: &Path) -> impl FnOnce() + use<> {
        let dir = dir.to_owned();
        move || {
            for name in ["notes.txt", "more.txt"] {
                fs::write(dir.join("draft"), "saved").unwrap();
                fs::rename(dir.join("draft"), dir.join(name)).unwrap();
            }
            fs::create_dir_all(dir.join("sub/deeper")).unwrap();
        }
    }

    const SAVED: Files = &[("notes.txt", "saved"), ("more.txt", "saved")];

    #[test]
    fn a_kill_leaves_the_whole_old_result_or_the_whole_new_one() {
        for step in 0.. {
            let (_parent, dir) = prepared(false);
            fs::set_permissions(&dir, fs::Permissions::from_mode(0o710)).unwrap();
            let flags = rustix::fs::XattrFlags::empty();
            let tagged = rustix::fs::setxattr(&dir, "user.tag", b"x", flags).is_ok();
            let was_killed = killed(step, || write(&dir, "adjust", NEW).unwrap());
            let found = visible(&dir);
            assert!(found == listing(&[OLD, MINE]) || found == listing(&[NEW, MINE]), "{found:?}");
            assert_eq!(dir.metadata().unwrap().mode() & 0o777, 0o710);
            assert_eq!(rustix::fs::getxattr(&dir, "user.tag", &mut [0_u8; 1]).is_ok(), tagged);

            // What the user does after the kill holds, too.
            fs::remove_file(dir.join("notes.txt")).unwrap();
            recover(&dir);
            assert_eq!(visible(&dir).len(), 4);
            write(&dir, "adjust", NEW).unwrap();
            assert_eq!(visible(&dir), listing(&[NEW]));
            assert_tidy(&dir);
            if !was_killed {
                return assert!(step > OLD.len() + NEW.len());
            }
        }
    }

    #[test]
    fn a_kill_leaves_a_new_folder_empty_or_whole() {
        for step in 0.. {
            let parent = tempdir().unwrap();
            let dir = parent.path().join("out");
            let was_killed = killed(step, || write(&dir, "adjust", NEW).unwrap());
            assert!(visible(&dir).is_empty() || visible(&dir) == listing(&[NEW]));
            write(&dir, "adjust", OLD).unwrap();
            assert_tidy(&dir);
            if !was_killed {
                break;
            }
        }
    }

    #[test]
    fn files_saved_at_any_moment_stay() {
        for step in 0.. {
            let (_parent, dir) = prepared(false);
            if !disturbed(step, save_files(&dir), || write(&dir, "adjust", NEW).unwrap()) {
                break;
            }
            assert_eq!(visible(&dir), listing(&[NEW, SAVED]), "{step}");
            assert!(dir.join("sub/deeper").is_dir());
            assert_tidy(&dir);
        }
    }

    #[test]
    fn files_saved_just_before_a_kill_are_there_after_the_next_command() {
        for step in 0.. {
            let (_parent, dir) = prepared(false);
            let save = save_files(&dir);
            let save_and_die = || {
                save();
                PLAN.set(Some((0, Box::new(|| resume_unwind(Box::new(()))))));
            };
            if !disturbed(step, save_and_die, || write(&dir, "adjust", NEW).unwrap()) {
                break;
            }
            write(&dir, "adjust", NEW).unwrap();
            assert_eq!(visible(&dir), listing(&[NEW, SAVED]), "{step}");
            assert!(dir.join("sub/deeper").is_dir());
        }
    }

    #[test]
    fn the_folder_stays_the_same_folder_and_links_stay_links() {
        let (parent, dir) = prepared(false);
        let (link, inode) = (parent.path().join("link"), dir.metadata().unwrap().ino());
        symlink("out", &link).unwrap();
        symlink("nowhere", dir.join("dangling")).unwrap();
        write(&link, "adjust", NEW).unwrap();
        assert_eq!(visible(&dir), listing(&[NEW, MINE]));
        assert!(link.is_symlink() && dir.join("dangling").is_symlink());
        assert_eq!(dir.metadata().unwrap().ino(), inode);
    }

    #[test]
    fn without_room_beside_the_folder_the_files_move_one_by_one() {
        let (parent, dir) = prepared(false);
        let in_the_way = parent.path().join(".out.microgal-swap");
        fs::write(&in_the_way, "mine").unwrap();
        write(&dir, "adjust", NEW).unwrap();
        assert_eq!(visible(&dir), listing(&[NEW, MINE]));
        assert!(in_the_way.is_file());
    }

    #[test]
    fn commands_at_once_take_turns() {
        let (_parent, dir) = prepared(false);
        std::thread::scope(|scope| {
            for files in [OLD, NEW, OLD, NEW] {
                let dir = &dir;
                scope.spawn(move || (0..10).for_each(|_| write(dir, "adjust", files).unwrap()));
            }
        });
        assert!([listing(&[OLD, MINE]), listing(&[NEW, MINE])].contains(&visible(&dir)));
        assert_tidy(&dir);
    }
}
