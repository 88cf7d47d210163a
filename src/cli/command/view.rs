//! `zth view`.

use std::net::Ipv4Addr;
use std::path::PathBuf;
use std::time::SystemTime;

use serde_json::json;
use tiny_http::{Header, Request, Response, Server};
use zth::mesh::{MeshOptions, live_page, mesh};
use zth::{Error, Reader, Result};

use crate::cli::{console, session};

/// Show a model in the browser, and draw it anew each time that its file is saved
#[derive(clap::Args)]
#[command(after_help = "Example:\n  zth view model.toml")]
pub struct View {
    /// The model file. It need not be whole yet: a fault is shown in the page
    model: PathBuf,
    /// The port to serve the page on. Only this computer can reach it [default: any free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the page's address, and start no browser
    #[arg(long)]
    no_open: bool,
    /// Change a value of the model for this view, such as variables.pitch=20. Repeat it for more values
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

/// What tells that a file has been saved. A missing file has none.
type Stamp = Option<(SystemTime, u64)>;

fn stamp_of(path: &PathBuf) -> Stamp {
    let metadata = std::fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// The model as it was last read.
struct Shown {
    /// That of the last whole model, and its number.
    page: String,
    version: u64,
    fault: Option<String>,
    /// The model file, and the files that it names.
    files: Vec<(PathBuf, Stamp)>,
}

impl View {
    /// Reads the model again if any of its files has changed.
    fn renew(&self, shown: &mut Shown) {
        // A fault may be a file that is missing, whose name is not known here.
        let lacks_file = shown.fault.as_ref().is_some_and(|fault| fault.contains("cannot be read"));
        if !shown.files.is_empty() && !lacks_file && shown.files.iter().all(|(path, stamp)| stamp_of(path) == *stamp) {
            return;
        }
        shown.files = vec![(self.model.clone(), stamp_of(&self.model))];
        let reader = Reader::default();
        let meshed = reader.model(&self.model, &self.set).and_then(|model| Ok(mesh(&model, &MeshOptions::default())?));
        shown.files.extend(reader.files_read().into_iter().map(|path| (path.clone(), stamp_of(&path))));
        shown.fault = meshed.as_ref().err().map(|error| session::with_flags(&error.to_string()));
        if let Ok(mesh) = meshed {
            shown.version += 1;
            let warnings = [reader.warnings(), mesh.diagnostics.clone()].concat();
            shown.page = session::with_flags(&live_page(Some(&mesh), &warnings, shown.version));
        }
    }

    fn answer(&self, request: &Request, shown: &mut Shown) -> (u16, &'static str, String) {
        // A page of another site can reach this port under a name of its own, and must not read the model.
        let host =
            request.headers().iter().find(|header| header.field.equiv("Host")).map(|header| header.value.as_str());
        if !host.is_some_and(|host| ["127.0.0.1", "localhost"].contains(&host.split(':').next().unwrap_or(host))) {
            return (403, "text/plain", "open this page as 127.0.0.1".to_owned());
        }
        self.renew(shown);
        match request.url() {
            "/" => (200, "text/html; charset=utf-8", shown.page.clone()),
            "/state" => {
                (200, "application/json", json!({ "version": shown.version, "fault": shown.fault }).to_string())
            }
            _ => (404, "text/plain", "there is no such page".to_owned()),
        }
    }

    pub fn run(self) -> Result {
        if !self.model.is_file() {
            return Err(Error::in_file(&self.model, "is no file; check the path, or write a model with `zth init`"));
        }
        let server = Server::http((Ipv4Addr::LOCALHOST, self.port.unwrap_or(0))).map_err(|error| {
            Error::Request(format!("the page cannot be served: {error}; choose another port with --port"))
        })?;
        let address = format!("http://{}/", server.server_addr());
        console::say(&format!("{address} shows {}. Ctrl-C ends this.", self.model.display()));
        if !self.no_open && open::that_detached(&address).is_err() {
            console::tell("no browser could be started; open that address yourself");
        }
        let mut shown = Shown { page: live_page(None, &[], 0), version: 0, fault: None, files: Vec::new() };
        for request in server.incoming_requests() {
            let (status, kind, text) = self.answer(&request, &mut shown);
            let headers = [("Content-Type", kind), ("Cache-Control", "no-store")]
                .map(|(name, value)| Header::from_bytes(name, value));
            let response = headers.into_iter().flatten().fold(Response::from_string(text), Response::with_header);
            // A browser that has gone on to another page takes no answer.
            let _ = request.respond(response.with_status_code(status));
        }
        Ok(())
    }
}
