//! The one sink that a job feeds. It hands each fact to the sinks that the settings and the run call for.

use crate::annotation::{Fact, Graph, GraphBuilder, Sink};
use crate::diagnostic::Finding;

/// What a command wants to be handed, beside diagnostics.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Gathering {
    pub graphs: bool,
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
    pub graphs: Vec<Graph>,
}

pub(crate) struct Listener {
    demands: Demands,
    graphs: Option<GraphBuilder>,
}

impl Listener {
    /// `None` if nothing is asked, so that the readers need tell no facts.
    pub fn new(demands: Demands) -> Option<Self> {
        let graphs = demands.needs_graphs().then(GraphBuilder::default);
        graphs.is_some().then_some(Self { demands, graphs })
    }

    /// Adds what the project's rules find to `findings`. Each names its file.
    pub fn finish(self, findings: &mut Vec<Finding>) -> Gathered {
        let mut graphs = self.graphs.map(GraphBuilder::finish).unwrap_or_default();
        graphs.iter().for_each(|graph| self.demands.judge(graph, findings));
        graphs.retain(|_| self.demands.gathering.graphs);
        Gathered { graphs }
    }
}

impl Sink for Listener {
    fn take(&mut self, fact: &Fact<'_>) {
        if let Some(graphs) = &mut self.graphs {
            graphs.take(fact);
        }
    }
}
