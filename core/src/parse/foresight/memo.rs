//! The answers to questions that depend on one another, each a small set. Nothing recurses: the work on a question
//! stops at the first answer that it lacks, and begins again when that is known.

use std::ops::Range;

use crate::source::Error;

/// A larger answer counts as unknown. The text is then too ambiguous there for looking ahead to pay.
const MAX_ANSWER: usize = 12;
const NONE: u32 = u32::MAX;

pub trait Question: Copy + Eq {
    /// A small number that few questions share.
    fn bucket(self) -> usize;
}

/// Why a question has no answer.
pub enum Stop {
    /// Another must be answered first.
    Lacks,
    /// A stack has got as far as is asked for now.
    Alive,
    /// It never will have one.
    Unknown,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

#[derive(Clone)]
enum Status {
    Unasked,
    /// If a question needs itself, or the work on it has ended as [`Stop::Unknown`], it stays so.
    Open,
    Answered(Range<u32>),
}

struct Record<Q> {
    question: Q,
    status: Status,
    /// The one before it in its bucket.
    earlier: u32,
}

pub struct Memo<Q, A> {
    /// By bucket: its last record.
    last: Vec<u32>,
    records: Vec<Record<Q>>,
    answers: Vec<A>,
    /// The open records. Each waits for the next.
    path: Vec<u32>,
}

impl<Q, A> Default for Memo<Q, A> {
    fn default() -> Self {
        Self { last: Vec::new(), records: Vec::new(), answers: Vec::new(), path: Vec::new() }
    }
}

impl<Q: Question, A: Copy + Eq> Memo<Q, A> {
    pub fn size(&self) -> usize {
        self.records.len()
    }

    pub fn clear(&mut self) {
        self.last.clear();
        self.records.clear();
        self.answers.clear();
    }

    /// `work` puts the answer to one question into a list. It gets others from [`Self::need`].
    pub fn solve(
        &mut self,
        question: Q,
        mut work: impl FnMut(&mut Self, Q, &mut Vec<A>) -> Result<(), Stop>,
    ) -> Result<&[A], Stop> {
        self.path.clear();
        let (mut outcome, mut found) = (self.need(question).map(drop), Vec::new());
        while let (Some(&open), Ok(()) | Err(Stop::Lacks)) = (self.path.last(), &outcome) {
            found.clear();
            outcome = work(self, self.records[open as usize].question, &mut found);
            if outcome.is_ok() {
                outcome = self.close(open, &found);
            }
        }
        if let Err(Stop::Alive) = outcome {
            for &open in &self.path {
                self.records[open as usize].status = Status::Unasked;
            }
        }
        outcome.and_then(|()| self.need(question))
    }

    /// The answer, if it is known. If it can be found, that is the next work.
    pub fn need(&mut self, question: Q) -> Result<&[A], Stop> {
        let at = self.record(question);
        match self.records[at as usize].status.clone() {
            Status::Answered(range) => Ok(&self.answers[range.start as usize..range.end as usize]),
            Status::Open => Err(Stop::Unknown),
            Status::Unasked => {
                self.records[at as usize].status = Status::Open;
                self.path.push(at);
                Err(Stop::Lacks)
            }
        }
    }

    /// The questions that were open when the last work stopped, the first one first.
    pub fn open(&self) -> impl Iterator<Item = Q> {
        self.path.iter().map(|&open| self.records[open as usize].question)
    }

    fn record(&mut self, question: Q) -> u32 {
        if self.last.len() <= question.bucket() {
            self.last.resize(question.bucket() + 1, NONE);
        }
        let last = &mut self.last[question.bucket()];
        let mut at = *last;
        while let Some(record) = self.records.get(at as usize) {
            if record.question == question {
                return at;
            }
            at = record.earlier;
        }
        self.records.push(Record { question, status: Status::Unasked, earlier: *last });
        *last = self.records.len() as u32 - 1;
        *last
    }

    fn close(&mut self, open: u32, found: &[A]) -> Result<(), Stop> {
        let first = self.answers.len();
        for answer in found {
            if !self.answers[first..].contains(answer) {
                self.answers.push(*answer);
            }
            if self.answers.len() - first > MAX_ANSWER {
                return Err(Stop::Unknown);
            }
        }
        self.records[open as usize].status = Status::Answered(first as u32..self.answers.len() as u32);
        self.path.pop();
        Ok(())
    }
}
