using RadialOpf.Studies.Planning;
using RadialOpf.Testing;

namespace RadialOpf.Cluster.Tests.Api;

public class SubmissionFuzzTests
{
    private const string Sample = """
        {"version": 1, "name": "fuzz", "seed": 3,
         "feeders": [{"name": "a", "hash": "00", "tags": {"substation": "North"}}, {"name": "b", "error": "Broken."}],
         "analyses": [
           {"kind": "c1-margin", "v_min_pu": 0.95},
           {"kind": "dg-scaling", "pv_scales": {"from": 0, "to": 3, "step": 0.5}, "load_scales": [0.3, 1]},
           {"kind": "monte-carlo", "samples": 1000, "load": {"uniform": [0.5, 1.5]}},
           {"kind": "opf", "load_scales": [0.5, 1]},
           {"kind": "hosting", "profile": "builtin:synthetic", "hours": 576},
           {"kind": "deployment", "deployments": 100}]}
        """;

    // A size that overflowed would slip under the limit on scenarios, or make a study that never ends.
    [Fact]
    public void A_submission_is_refused_or_has_a_sound_size() => MutationFuzzer.Run(
        Sample,
        json =>
        {
            StudyRequest request = StudyRequest.Parse(json);
            request.Validate();
            foreach (int buses in new[] { 2, 200_000 })
            {
                var facts = new FeederFacts(buses, 3 * buses, buses, true, 1, 1, []);
                Assert.All(
                    request.Analyses, entry => Assert.True(entry.Settings.Size(facts) is { Slices: >= 1, Scenarios: >= 1 }));
            }
        },
        rounds: 1500, "1e9", "1e12", "9223372036854775807");
}
