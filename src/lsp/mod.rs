//! `esoc lsp`: the language server.
//!
//! One thread reads messages, and another does all else in their order. Programs are checked when no
//! message is waiting, so a burst of edits costs one check.

mod capabilities;
mod diagnostics;
mod documents;
mod editing;
mod help;
mod navigation;
mod positions;
mod transport;
mod uri;
mod views;
mod workspace;

use std::io::{self, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use lsp_server::{ErrorCode, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{InitializeParams, LogMessageParams, MessageType};
use serde_json::Value;

use crate::session::options::Options;
use transport::{Incoming, Output};
use workspace::Workspace;

/// Why a request has no result.
struct Refusal(ErrorCode, String);

type Answer<T> = Result<T, Refusal>;

enum State {
    Starting(Options),
    Running(Workspace),
    ShutDown,
}

/// Says whether the client shut the server down before it left. It needs a deep stack.
pub fn serve(
    input: impl Read + Send + 'static,
    output: impl Write,
    options: Options,
) -> io::Result<bool> {
    let (messages, mut output) = (transport::listen(input)?, Output(output));
    let mut state = State::Starting(options);
    loop {
        let waiting = messages.try_recv().ok();
        // A request may be about the diagnostics, such as one for their fixes.
        if !matches!(waiting, Some(Incoming::Notification(_))) {
            state.publish_diagnostics(&mut output)?;
        }
        match waiting.or_else(|| messages.recv().ok()) {
            Some(Incoming::Request(request)) => output.send(state.answer(request))?,
            Some(Incoming::Malformed { id, refusal }) => output.refuse(id, refusal)?,
            Some(Incoming::Notification(notice)) if notice.method != notification::Exit::METHOD => {
                if let Err(Refusal(_, message)) = guarded(|| state.notice(notice)) {
                    output.notify::<notification::LogMessage>(LogMessageParams {
                        typ: MessageType::ERROR,
                        message,
                    })?;
                }
            }
            _ => return Ok(matches!(state, State::ShutDown)),
        }
    }
}

/// A bug in one answer must not cost the user the server.
fn guarded<T>(work: impl FnOnce() -> Answer<T>) -> Answer<T> {
    let failure =
        || Refusal(ErrorCode::InternalError, "esoc has failed, which is a bug in it".to_owned());
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(failure()))
}

fn parameters<T: serde::de::DeserializeOwned>(method: &str, given: Value) -> Answer<T> {
    let refusal =
        |cause| Refusal(ErrorCode::InvalidParams, format!("bad parameters of {method}: {cause}"));
    serde_json::from_value(given).map_err(refusal)
}

fn result(value: impl serde::Serialize) -> Answer<Value> {
    serde_json::to_value(value)
        .map_err(|cause| Refusal(ErrorCode::InternalError, cause.to_string()))
}

impl State {
    fn publish_diagnostics(&mut self, output: &mut Output<impl Write>) -> io::Result<()> {
        let Self::Running(workspace) = self else { return Ok(()) };
        let mut news =
            guarded(|| Ok(diagnostics::refresh(workspace))).unwrap_or_default().into_iter();
        news.try_for_each(|news| output.notify::<notification::PublishDiagnostics>(news))
    }

    fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        match guarded(|| self.result_of(&method, params)) {
            Ok(result) => Response { id, response_result: Ok(result) },
            Err(Refusal(code, message)) => Response::new_err(id, code as i32, message),
        }
    }

    fn result_of(&mut self, method: &str, given: Value) -> Answer<Value> {
        let refuse = |code, message: &str| Err(Refusal(code, message.to_owned()));
        match (&mut *self, method) {
            (Self::Starting(options), request::Initialize::METHOD) => {
                let client: InitializeParams = parameters(method, given)?;
                let workspace = Workspace::new(options.clone(), &client);
                let capabilities = capabilities::of_server(workspace.encoding);
                *self = Self::Running(workspace);
                result(capabilities)
            }
            (Self::Starting(_), _) => {
                refuse(ErrorCode::ServerNotInitialized, "`initialize` comes first")
            }
            (Self::ShutDown, _) => {
                refuse(ErrorCode::InvalidRequest, "the server has been shut down")
            }
            (_, request::Initialize::METHOD) => {
                refuse(ErrorCode::InvalidRequest, "`initialize` comes only once")
            }
            (_, request::Shutdown::METHOD) => {
                *self = Self::ShutDown;
                Ok(Value::Null)
            }
            (Self::Running(workspace), _) => dispatch(workspace, method, given),
        }
    }

    fn notice(&mut self, Notification { method, params }: Notification) -> Answer<()> {
        let Self::Running(workspace) = self else { return Ok(()) };
        match method.as_str() {
            notification::DidOpenTextDocument::METHOD => {
                workspace.open(parameters(&method, params)?)
            }
            notification::DidChangeTextDocument::METHOD => {
                workspace.change(parameters(&method, params)?)?
            }
            notification::DidCloseTextDocument::METHOD => {
                workspace.close(&parameters(&method, params)?)
            }
            notification::DidSaveTextDocument::METHOD
            | notification::DidChangeWatchedFiles::METHOD => workspace.forget_all_analyses(),
            _ => {}
        }
        Ok(())
    }
}

fn dispatch(workspace: &mut Workspace, method: &str, given: Value) -> Answer<Value> {
    macro_rules! handlers {
        ($($request:ident => $handler:path,)*) => {
            match method {
                $(request::$request::METHOD => {
                    let answer: <request::$request as request::Request>::Result =
                        $handler(workspace, parameters(method, given)?)?;
                    result(answer)
                })*
                _ => Err(Refusal(ErrorCode::MethodNotFound, format!("esoc does not answer {method}"))),
            }
        };
    }
    handlers! {
        GotoDefinition => navigation::definition,
        References => navigation::references,
        DocumentHighlightRequest => navigation::highlights,
        HoverRequest => help::hover,
        Completion => help::completion,
        SignatureHelpRequest => help::signatures,
        DocumentSymbolRequest => views::outline,
        FoldingRangeRequest => views::folds,
        SemanticTokensFullRequest => views::tokens,
        InlayHintRequest => views::hints,
        PrepareRenameRequest => editing::prepare_rename,
        Rename => editing::rename,
        Formatting => editing::format,
        CodeActionRequest => editing::actions,
        ExecuteCommand => editing::execute,
    }
}
