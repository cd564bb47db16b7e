//! The one sink that a job feeds. It hands each fact to the sinks that the settings and the run call for.

use std::path::Path;
use std::sync::Arc;

use super::consistency::{Counter, Counts};
use super::documents::{DocumentId, judge_metadata};
use super::layers::{LayerRule, LayersSeen};
use super::profile::{Profile, Profiler};
use crate::annotation::{Fact, Graph, GraphBuilder, Sink};
use crate::diagnostic::Finding;
use crate::xml::Directive;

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
    pub layer_rules: Vec<Arc<LayerRule>>,
    pub required_metadata: Option<Arc<[Box<str>]>>,
    /// Whether its id is to be compared with those of other documents.
    pub unique_id: bool,
    /// Whether the run must learn which layers it has.
    pub layer_names: bool,
    pub consistency: bool,
}

impl Demands {
    fn needs_graphs(&self) -> bool {
        self.gathering.graphs || !self.layer_rules.is_empty() || self.required_metadata.is_some() || self.layer_names
    }

    /// Adds what the project's rules find in a document. What a part lacks may be in the rest of its document.
    fn judge(&self, graph: &Graph, is_part: bool, findings: &mut Vec<Finding>) {
        for rule in self.layer_rules.iter().filter(|rule| !is_part || graph.find_layer(&rule.layer).is_some()) {
            rule.judge(graph, findings);
        }
        if let Some(required) = self.required_metadata.as_ref().filter(|_| !is_part) {
            judge_metadata(graph, required, findings);
        }
    }
}

/// What the sinks leave of one unit. A list has an entry for each of its documents.
#[derive(Debug, Default)]
pub(crate) struct Gathered {
    pub documents: usize,
    /// Whether some of a document could not be read.
    pub is_incomplete: bool,
    pub graphs: Vec<Graph>,
    pub profiles: Vec<Profile>,
    pub ids: Vec<DocumentId>,
    pub layers: LayersSeen,
    pub counts: Option<Box<Counts>>,
    /// The unit's ignore comments, for the findings that only the end of the run shows.
    pub directives: Vec<(Arc<Path>, Directive)>,
}

pub(crate) struct Listener {
    demands: Demands,
    gathered: Gathered,
    graphs: Option<GraphBuilder>,
    profiler: Option<Profiler>,
    counter: Option<Counter>,
}

impl Listener {
    /// `None` if nothing is asked, so that the readers need tell no facts.
    pub fn new(demands: Demands) -> Option<Self> {
        let graphs = demands.needs_graphs().then(GraphBuilder::default);
        let profiler = demands.gathering.profile.then(Profiler::default);
        let counter = demands.consistency.then(Counter::default);
        let is_needed = graphs.is_some() || profiler.is_some() || counter.is_some() || demands.unique_id;
        is_needed.then(|| Self { demands, gathered: Gathered::default(), graphs, profiler, counter })
    }

    /// Adds what the project's rules find to `findings`. Each names its file. `is_part` says that the unit is meant to
    /// be included in another.
    pub fn finish(self, is_part: bool, findings: &mut Vec<Finding>) -> Gathered {
        let Self { demands, mut gathered, graphs, profiler, counter } = self;
        for graph in graphs.into_iter().flat_map(GraphBuilder::finish) {
            demands.judge(&graph, is_part, findings);
            if demands.layer_names {
                gathered.layers.add(LayersSeen::of(&graph));
            }
            gathered.graphs.extend(demands.gathering.graphs.then_some(graph));
        }
        gathered.profiles.extend(profiler.into_iter().flat_map(Profiler::finish));
        gathered.counts = counter.map(|counter| Box::new(counter.finish()));
        gathered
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
        if let Some(counter) = &mut self.counter {
            counter.take(fact);
        }
        match fact {
            Fact::Start(document) if self.demands.unique_id => self.gathered.ids.extend(DocumentId::of(document)),
            Fact::End { is_whole } => {
                self.gathered.documents += 1;
                self.gathered.is_incomplete |= !is_whole;
            }
            _ => {}
        }
    }
}
