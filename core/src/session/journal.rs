//! The journal: a file from which the modules and examples of a session can be restored after a kill.
//!
//! Its first line gives the format. Each further line is one JSON record of what changed in the lines that `:save`
//! would write, so it depends on no other file, and a record that was torn can simply be left out. A session holds
//! a lock on its journal, which tells other processes that it is alive.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Session;
use super::evaluate::{Frame, Run};
use crate::grammar::{Declaration, Module, Name, Text, common_ends};
use crate::notation::native::{example_line, preamble, standalone_lines};
use crate::report::{Edit, Report, Warning};
use crate::source::{Error, Result, describe};

const FORMAT: (&str, u32) = ("gramlab journal ", 1);
/// A journal is written anew once it is this much longer than twice its first record.
const SLACK: usize = 1 << 20;

#[derive(Default, Serialize, Deserialize)]
struct Record {
    current: Text,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    preamble: Option<String>,
    /// All of them, in order.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    modules: Option<Vec<Text>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    splices: Vec<Splice>,
}

/// Replaces some lines of a module. Its examples are its last lines.
#[derive(Serialize, Deserialize)]
struct Splice {
    module: Text,
    start: usize,
    removed: usize,
    lines: Vec<Text>,
}

/// What the records so far add up to.
#[derive(Default)]
struct Content {
    current: Text,
    preamble: String,
    modules: Vec<(Text, Vec<Text>)>,
}

/// A copy of a session keeps no journal.
#[derive(Default)]
pub struct Slot(Option<Journal>);

impl Clone for Slot {
    fn clone(&self) -> Self {
        Self(None)
    }
}

struct Journal {
    path: PathBuf,
    /// With the bytes that may still be added. There is none before the first change, or after a failure.
    file: Option<(File, usize)>,
    content: Content,
    /// The modules whose lines `content` has.
    spelled: Vec<Arc<Module>>,
    has_failed: bool,
}

impl Content {
    fn lines(&self, module: &str) -> &[Text] {
        self.modules.iter().find(|(name, _)| **name == *module).map_or(&[], |(_, lines)| lines)
    }

    /// Says whether the record fits.
    fn apply(&mut self, record: Record) -> Option<()> {
        self.current = record.current;
        self.preamble = record.preamble.unwrap_or_else(|| std::mem::take(&mut self.preamble));
        if let Some(names) = record.modules {
            self.modules = names.into_iter().map(|name| (name.clone(), self.lines(&name).to_vec())).collect();
        }
        record.splices.into_iter().try_for_each(|Splice { module, start, removed, lines }| {
            let (_, old) = self.modules.iter_mut().find(|(name, _)| *name == module)?;
            let replaced = start..start.checked_add(removed).filter(|&end| end <= old.len())?;
            old.splice(replaced, lines);
            Some(())
        })
    }

    fn whole(&self) -> Record {
        let splice = |(module, lines): &(Text, Vec<Text>)| Splice {
            module: module.clone(),
            start: 0,
            removed: 0,
            lines: lines.clone(),
        };
        let modules = Some(self.modules.iter().map(|(name, _)| name.clone()).collect());
        Record {
            current: self.current.clone(),
            preamble: Some(self.preamble.clone()),
            modules,
            splices: self.modules.iter().map(splice).collect(),
        }
    }

    /// As a saved file.
    fn text(&self) -> String {
        let module =
            |(name, lines): &(Text, Vec<Text>)| format!("module {}\n{}\n", Name(name), lines.join("\n"));
        format!(
            "{}{}module {}\n",
            self.preamble,
            self.modules.iter().map(module).collect::<String>(),
            Name(&self.current)
        )
    }
}

impl Journal {
    fn write(&mut self, record: Record) -> io::Result<()> {
        let line = serde_json::to_string(&record)? + "\n";
        self.content.apply(record);
        if let Some((mut file, room)) = self.file.take().filter(|&(_, room)| room >= line.len()) {
            file.write_all(line.as_bytes())?;
            self.file = Some((file, room - line.len()));
            return Ok(());
        }
        let text = format!("{}{}\n{}\n", FORMAT.0, FORMAT.1, serde_json::to_string(&self.content.whole())?);
        let folder =
            self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let mut draft = tempfile::NamedTempFile::new_in(folder)?;
        // Where a file system has no locks, a journal is still better than none.
        let _ = draft.as_file().try_lock();
        draft.write_all(text.as_bytes())?;
        self.file = Some((draft.persist(&self.path)?, text.len() + SLACK));
        Ok(())
    }
}

impl Session {
    /// From now on, records each change of the modules and examples in a file, before it is reported.
    /// The file is made at the first change, and is locked while this session lives.
    pub fn keep_journal(&mut self, path: impl Into<PathBuf>) {
        let mut journal = Journal {
            path: path.into(),
            file: None,
            content: Content::default(),
            spelled: Vec::new(),
            has_failed: false,
        };
        journal.content.apply(Self::new().record(&journal).unwrap_or_default());
        self.journal = Slot(Some(journal));
        self.write_journal();
    }

    /// Loads what a journal has recorded, as one edit, and goes on keeping that journal.
    pub fn resume(&mut self, path: impl AsRef<Path>) -> Result<Edit> {
        let path = path.as_ref();
        let refusal = |why: &str| Error::new(format!("cannot resume {}: {why}", path.display()));
        let (mut file, mut bytes) =
            (File::open(path).map_err(|cause| refusal(&describe(&cause)))?, Vec::new());
        if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(refusal("its session is still running"));
        }
        file.read_to_end(&mut bytes).map_err(|cause| refusal(&describe(&cause)))?;
        let (content, warning) = read(&bytes).map_err(refusal)?;
        let (text, name) = (content.text(), path.display().to_string());
        let (mut frame, mut last) = (Frame::of(&text), None);
        frame.source.file = Some(&name);
        self.budget.begin();
        self.run_script(
            self.script(frame),
            frame,
            &mut Run { emit: &mut |report| last = Some(report), keeps_going: false },
        );
        let mut edit = match last {
            Some(Report::Edit(edit)) => edit,
            Some(Report::Error(failure)) => return Err(failure.into()),
            _ => return Err(refusal("it holds no module")),
        };
        if let Some(message) = warning {
            // The rest may be worth a look, and the journal is about to be written anew.
            let backup = path.with_added_extension("bak");
            fs::write(&backup, &bytes).map_err(|cause| refusal(&describe(&cause)))?;
            edit.warnings.push(Warning {
                message: format!("{message}; {} is the journal as it was", backup.display()),
                place: None,
            });
        }
        self.keep_journal(path);
        Ok(edit)
    }

    /// Gives a warning if it fails, once for each spell of failures.
    pub(super) fn write_journal(&mut self) -> Option<Warning> {
        let mut journal = self.journal.0.take()?;
        let written = self.record(&journal).map_or(Ok(()), |record| journal.write(record));
        journal.spelled.clone_from(&self.grammar.modules);
        let is_news = !std::mem::replace(&mut journal.has_failed, written.is_err());
        let message = written.err().filter(|_| is_news).map(|cause| {
            format!(
                "cannot write the journal {}: {}; `:save` keeps your work",
                journal.path.display(),
                describe(&cause)
            )
        });
        self.journal = Slot(Some(journal));
        message.map(|message| Warning { message, place: None })
    }

    /// What has changed since the last record, if anything. Only new declarations are spelled, and priorities,
    /// whose spelling depends on the rules.
    fn record(&self, Journal { content, spelled, .. }: &Journal) -> Option<Record> {
        let mut splices = Vec::new();
        for module in &self.grammar.modules {
            let (old, new) = (content.lines(&module.name), &module.declarations);
            let before = spelled
                .iter()
                .find(|other| other.name == module.name)
                .filter(|other| other.dialect() == module.dialect());
            let before = before.map_or(&[][..], |other| &other.declarations);
            let ((same_first, same_last), is_sdf) = (common_ends(before, new), module.dialect().is_some());
            let known = |at: usize| match at {
                _ if matches!(*new[at], Declaration::Priority(_)) || (is_sdf && !new[at].is_rule()) => None,
                _ if at < same_first => old.get(at),
                _ => {
                    old.get(before.len().checked_sub(new.len() - at).filter(|_| new.len() - at <= same_last)?)
                }
            };
            let (mut spell, examples) = (
                standalone_lines(&self.grammar, module),
                self.pins.iter().filter(|pin| pin.example.module.as_ref() == Some(&module.name)),
            );
            let fresh: Vec<(usize, Text)> = (0..new.len())
                .filter(|&at| known(at).is_none())
                .map(|at| (at, spell(&new[at]).into()))
                .chain((new.len()..).zip(examples.map(|pin| example_line(&pin.example).into())))
                .collect();
            let mut others = fresh.iter().peekable();
            let count = fresh.last().map_or(0, |&(at, _)| at + 1).max(new.len());
            let lines: Vec<&Text> = (0..count)
                .filter_map(|at| {
                    others.next_if(|(own, _)| *own == at).map(|(_, line)| line).or_else(|| known(at))
                })
                .collect();
            let (start, kept) = common_ends(&old.iter().collect::<Vec<_>>(), &lines);
            let (removed, lines) = (
                old.len() - start - kept,
                Vec::from_iter(lines[start..lines.len() - kept].iter().copied().cloned()),
            );
            splices.extend((removed + lines.len() > 0).then(|| Splice {
                module: module.name.clone(),
                start,
                removed,
                lines,
            }));
        }
        let names: Vec<Text> = self.grammar.modules.iter().map(|module| module.name.clone()).collect();
        let modules =
            Some(names).filter(|names| !names.iter().eq(content.modules.iter().map(|(name, _)| name)));
        let preamble =
            Some(preamble(self.budget.limits.input)).filter(|preamble| *preamble != content.preamble);
        let has_changed = !splices.is_empty() || modules.is_some() || self.grammar.current != content.current;
        has_changed.then(|| Record { current: self.grammar.current.clone(), preamble, modules, splices })
    }
}

/// With a warning if a line before the last is damaged.
fn read(bytes: &[u8]) -> Result<(Content, Option<String>), &'static str> {
    let mut lines = bytes.split_inclusive(|&byte| byte == b'\n').peekable();
    let version = lines
        .next()
        .and_then(|first| str::from_utf8(first).ok()?.strip_prefix(FORMAT.0)?.trim().parse::<u32>().ok());
    if version.ok_or("it is no journal of gramlab's")? > FORMAT.1 {
        return Err("a newer gramlab wrote it; upgrade gramlab to open it");
    }
    let (mut content, mut warning) = (Content::default(), None);
    for number in 2.. {
        let Some(line) = lines.next() else { break };
        if serde_json::from_slice(line).ok().and_then(|record| content.apply(record)).is_none() {
            warning = (line.ends_with(b"\n") && lines.peek().is_some()).then(|| {
                format!("line {number} of the journal is damaged, so the edits from there on are missing")
            });
            break;
        }
    }
    if content.modules.is_empty() { Err("it holds no whole record") } else { Ok((content, warning)) }
}
