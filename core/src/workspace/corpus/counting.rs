//! Parses many texts on all cores. Tables fill as they are used, so each further thread has a copy of the workspace.

use std::num::NonZero;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use crate::analysis::corpus::{Cut, Observation};
use crate::forest::Count;
use crate::grammar::Scanning;
use crate::notation::{Variant, antlr};
use crate::source::Result;
use crate::support::Order;
use crate::workspace::Workspace;

/// A further thread is only worth its copy for this many bytes.
const BYTES_FOR_A_THREAD: usize = 32 << 10;
/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

pub struct Job {
    pub text: Arc<str>,
    /// The result that it has if its tokens are still the same.
    pub foreseen: Option<Arc<Observation>>,
}

/// The number of a job, its result, and whether that took a parse.
type Done = (usize, Arc<Observation>, bool);

impl Workspace {
    /// After an interrupt, it gives those that were done.
    pub(super) fn count_all(&mut self, module: usize, symbol: Option<&str>, jobs: &[Job]) -> Vec<Done> {
        let bytes: usize = jobs.iter().map(|job| job.text.len()).sum();
        let threads = match jobs.len().min(bytes / BYTES_FOR_A_THREAD) {
            ..2 => 1,
            useful => useful.min(thread::available_parallelism().map_or(1, NonZero::get)),
        };
        let mut order: Vec<usize> = (0..jobs.len()).collect();
        order.order_by_key(|&job| std::cmp::Reverse(jobs[job].text.len()));
        let (next, finished) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let work = |workspace: &mut Self| {
            workspace.budget.limits.input.apply();
            let mut done = Vec::new();
            while let Some(&job) = order.get(next.fetch_add(1, Ordering::Relaxed)) {
                let Ok((result, is_parsed)) = workspace.count(module, symbol, &jobs[job]) else { break };
                done.push((job, result, is_parsed));
                workspace.budget.report_files(finished.fetch_add(1, Ordering::Relaxed) + 1, jobs.len());
            }
            done
        };
        self.budget.report_files(0, jobs.len());
        let done = thread::scope(|scope| {
            let spawn = |_| {
                let (mut copy, work) = (self.clone(), &work);
                thread::Builder::new()
                    .stack_size(STACK_BYTES)
                    .spawn_scoped(scope, move || work(&mut copy))
                    .ok()
            };
            let helpers: Vec<_> = (1..threads).filter_map(spawn).collect();
            let mut done = work(self);
            for helper in helpers {
                done.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            done
        });
        self.budget.report_files(0, 0);
        done
    }

    /// One text that passes a limit must not block the others, so only an interrupt is an error.
    fn count(&mut self, module: usize, symbol: Option<&str>, job: &Job) -> Result<(Arc<Observation>, bool)> {
        self.budget.check()?;
        let cut = match self.parser_for(module, symbol, Variant::PLAIN) {
            Ok(mut parser) => Cut::of(&job.text, &mut parser),
            Err(error) if error.is_interrupt() => return Err(error),
            Err(_) => return Ok((Observation::without_parser().into(), false)),
        };
        if let Some(foreseen) = &job.foreseen
            && cut.as_ref().is_ok_and(|cut| cut.is_some() && *cut == foreseen.cut)
        {
            return Ok((foreseen.clone(), false));
        }
        match cut.and_then(|cut| self.observation(module, symbol, &job.text, cut)) {
            Err(error) if error.is_interrupt() => Err(error),
            observed => Ok((observed.unwrap_or_else(|_| Observation::unknown()).into(), true)),
        }
    }

    fn observation(
        &mut self,
        module: usize,
        symbol: Option<&str>,
        text: &str,
        cut: Option<Cut>,
    ) -> Result<Observation> {
        let syntax = self.syntax(module).clone();
        let (trees, has_guessed, is_plain) = self.with_parser(module, symbol, Variant::PLAIN, |parser| {
            parser.lexer.notes.clear();
            Ok((parser.parse(text)?, parser.lexer.has_guessed(), Arc::ptr_eq(parser.table.syntax(), &syntax)))
        })?;
        let is_opaque =
            !is_plain || (cut.is_none() && (has_guessed || syntax.lexicon.scanning != Scanning::None));
        let mut observation = match trees {
            None => Observation::rejected(cut),
            Some(trees) if trees.count != Count::from(1) && antlr::is_notation_of(self.module(module)) => {
                Observation::accepted(
                    &trees,
                    self.antlr_tree(module, (symbol, Variant::PLAIN), text)?.as_ref(),
                    cut,
                )
            }
            Some(trees) => Observation::accepted(&trees, None, cut),
        };
        observation.is_guessed |= has_guessed && observation.is_accepted();
        observation.is_opaque = is_opaque;
        Ok(observation)
    }
}
