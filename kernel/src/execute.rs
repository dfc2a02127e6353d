//! Runs a cell. Its reports become displays, and its errors and failed assertions Jupyter errors.

use std::time::Duration;

use gramlab_core::{Ending, Input, Report, Terminal};
use jupyter_protocol::JupyterMessage;
use serde_json::{Map, Value, json};

use crate::display::bundle;
use crate::progress;
use crate::wire::{Incoming, REPORT_TYPE};
use crate::worker::Worker;

/// "Run all" sends its cells at once. After an error, this is the time that they get to arrive.
const STRAGGLERS: Duration = Duration::from_millis(50);

fn error(report: &Report) -> Value {
    let (name, value) = match report {
        Report::Error(failure) if failure.interrupted => ("Interrupted", failure.message.clone()),
        Report::Error(failure) => ("Error", failure.message.clone()),
        _ => {
            ("AssertionFailed", report.to_string().lines().next().unwrap_or_default().replace("error: ", ""))
        }
    };
    let traceback = Terminal::plain().colour(true).render(report);
    json!({ "ename": name, "evalue": value.replace(char::is_control, "\u{FFFD}"), "traceback": traceback.lines().collect::<Vec<_>>() })
}

impl Worker {
    pub fn execute(&mut self, request: &Incoming) -> JupyterMessage {
        let (code, is_silent) = (request.text("code"), request.flag("silent", false));
        let is_stored = !is_silent && request.flag("store_history", true);
        let count = self.history.count() + usize::from(is_stored);
        let iopub = &self.iopub;
        let publish = |message| {
            if !is_silent {
                iopub.send(message);
            }
        };
        publish(request.broadcast("execute_input", json!({ "code": code, "execution_count": count })));

        let input = Input::text(code).keep_going(request.metadata["gramlab"]["keep_going"] == true);
        let title = format!("In [{count}]");
        // What is typed at the prompt of `attach` stands in no cell.
        let input = if request.metadata["gramlab"].is_null() { input.title(&title) } else { input };
        let cell = request.metadata["cellId"].as_str().filter(|id| !id.is_empty());
        let input = cell.map_or(input, |id| input.cell(id));
        let deleted =
            request.metadata["deletedCells"].as_array().into_iter().flatten().filter_map(Value::as_str);
        // A cell that has come back may still be listed.
        let deleted: Vec<&str> = deleted.filter(|&id| Some(id) != cell).collect();
        let (mut failure, mut outputs) = (None, Vec::new());
        let show =
            |text: String| publish(request.broadcast("stream", json!({ "name": "stderr", "text": text })));
        let mut emit = |report: Report| {
            // A notebook stores the content of a message and not its metadata, so a report that it must not store travels there.
            let beside = || json!({ REPORT_TYPE: report });
            if report.is_failure() {
                let content = failure.insert(error(&report)).clone();
                return publish(request.broadcast("error", content).with_metadata(beside()));
            }
            let data = bundle(&report);
            outputs.extend(data["text/plain"].as_str().map(str::to_owned));
            let metadata = if data.get(REPORT_TYPE).is_some() { json!({}) } else { beside() };
            let content = json!({ "data": data, "metadata": {}, "transient": {} });
            publish(request.broadcast("display_data", content).with_metadata(metadata));
        };
        let ending = progress::during(self.session.interrupt(), show, || {
            match self.session.delete_cells(&deleted) {
                Ok(None) => {}
                Ok(Some(edit)) => emit(edit.into()),
                Err(error) => {
                    emit(error.into());
                    return Ending::Stopped;
                }
            }
            self.session.run(input, emit)
        });
        if is_stored {
            self.history.record(code, outputs.join("\n"));
        }
        if failure.is_some() && !is_silent && request.flag("stop_on_error", true) {
            self.abort_waiting_cells(request);
        }
        let status = if failure.is_some() { "error" } else { "ok" };
        let payload = if ending == Ending::Quit {
            json!([{ "source": "ask_exit", "keepkernel": false }])
        } else {
            json!([])
        };
        let mut reply = failure.unwrap_or_else(
            || json!({ "user_expressions": self.user_expressions(request), "payload": payload }),
        );
        (reply["status"], reply["execution_count"]) = (status.into(), count.into());
        let ending = match ending {
            Ending::Quit => "quit",
            Ending::Stopped => "stopped",
            _ => "done",
        };
        request.reply(reply).with_metadata(json!({ "gramlab": { "ending": ending } }))
    }

    /// Each is an input, and its value is its last report. It runs in a copy of the session, and so changes nothing.
    fn user_expressions(&self, request: &Incoming) -> Map<String, Value> {
        let value = |input: &Value| {
            let reports = self.session.clone().eval(input.as_str().unwrap_or_default());
            match reports.iter().find(|report| report.is_failure()) {
                Some(failure) => {
                    let mut value = error(failure);
                    value["status"] = "error".into();
                    value
                }
                None => {
                    json!({ "status": "ok", "data": reports.last().map_or(json!({}), bundle), "metadata": {} })
                }
            }
        };
        let expressions = request.content["user_expressions"].as_object().into_iter().flatten();
        expressions.map(|(name, input)| (name.clone(), value(input))).collect()
    }

    /// This happens before the reply goes out, so no cell that is sent in answer to it is aborted.
    fn abort_waiting_cells(&mut self, failed: &Incoming) {
        std::thread::sleep(STRAGGLERS);
        self.held.extend(self.queue.try_iter().map(|request| (request, false)));
        for (request, is_aborted) in &mut self.held {
            *is_aborted |= request.session() == failed.session();
        }
    }
}
