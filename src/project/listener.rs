//! The one sink that a job feeds. It hands each fact to the sinks that the settings and the run call for.

use super::profile::{Profile, Profiler};
use crate::annotation::{Fact, Graph, GraphBuilder, Sink};
use crate::diagnostic::Finding;

/// What a command wants to be handed, beside diagnostics.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Gathering {
    pub graphs: bool,
    pub profile: bool,
}

/// All that is asked of one unit's facts.
#[derive(Default)]
pub(crate) struct Demands {
    pub gathering: Gathering,
}

impl Demands {
    fn needs_graphs(&self) -> bool {
        self.gathering.graphs
    }

    fn judge(&self, _graph: &Graph, _findings: &mut Vec<Finding>) {}
}

/// What the sinks leave of one unit, with an entry for each of its documents.
#[derive(Debug, Default)]
pub(crate) struct Gathered {
    pub documents: usize,
    /// Whether some of a document could not be read.
    pub is_incomplete: bool,
    pub graphs: Vec<Graph>,
    pub profiles: Vec<Profile>,
}

pub(crate) struct Listener {
    demands: Demands,
    gathered: Gathered,
    graphs: Option<GraphBuilder>,
    profiler: Option<Profiler>,
}

impl Listener {
    /// `None` if nothing is asked, so that the readers need tell no facts.
    pub fn new(demands: Demands) -> Option<Self> {
        let graphs = demands.needs_graphs().then(GraphBuilder::default);
        let profiler = demands.gathering.profile.then(Profiler::default);
        (graphs.is_some() || profiler.is_some()).then_some(Self {
            demands,
            gathered: Gathered::default(),
            graphs,
            profiler,
        })
    }

    /// Adds what the project's rules find to `findings`. Each names its file.
    pub fn finish(self, findings: &mut Vec<Finding>) -> Gathered {
        let mut graphs = self.graphs.map(GraphBuilder::finish).unwrap_or_default();
        graphs.iter().for_each(|graph| self.demands.judge(graph, findings));
        graphs.retain(|_| self.demands.gathering.graphs);
        Gathered { graphs, profiles: self.profiler.map(Profiler::finish).unwrap_or_default(), ..self.gathered }
    }
}

impl Sink for Listener {
    fn take(&mut self, fact: &Fact<'_>) {
        if let Some(graphs) = &mut self.graphs {
            graphs.take(fact);
        }
        if let Some(profiler) = &mut self.profiler {
            profiler.take(fact);
        }
        if let Fact::End { is_whole } = fact {
            self.gathered.documents += 1;
            self.gathered.is_incomplete |= !is_whole;
        }
    }
}
