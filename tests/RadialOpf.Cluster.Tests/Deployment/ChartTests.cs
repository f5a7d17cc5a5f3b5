using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using k8s.Models;
using RadialOpf.Client;
using RadialOpf.Server.Startup;
using RadialOpf.Studies.Planning;
using RadialOpf.Testing;
using RadialOpf.Testing.Cluster;

namespace RadialOpf.Cluster.Tests.Deployment;

[Collection(nameof(AzuriteFixture))]
public class ChartTests(AzuriteFixture azurite)
{
    private const string Trial = "{azurite: {enabled: true}, nightly: {enabled: true}, drainSeconds: 600}";

    private const string Production = """
        image: {repository: registry.example/radialopf, tag: "1.10", pullSecrets: [pull]}
        storage: {workloadIdentity: {enabled: true, clientId: "0000", accountUrl: "https://account.blob.example"}}
        extraEnv: [{name: OTEL_SERVICE_NAME, value: sweep}]
        worker:
          autoscaling: {enabled: false}
          maxUnavailable: 10%
          nodeSelector: {pool: compute}
          tolerations: [{key: spot, operator: Exists}]
        api: {autoscaling: {enabled: true}, podAnnotations: {team: planning}}
        service: {type: LoadBalancer, annotations: {internal: "true"}}
        networkPolicy:
          apiFrom: [{namespaceSelector: {matchLabels: {name: ingress}}}]
          metricsFrom: [{namespaceSelector: {matchLabels: {name: monitoring}}}]
        nightly: {enabled: true, volume: {persistentVolumeClaim: {claimName: feeders}}}
        """;

    [NpmFact]
    public async Task Every_kind_of_installation_lints_and_renders_locked_down_pods()
    {
        foreach (string values in new[] { "{}", Trial, Production })
        {
            CommandResult lint = await Chart.LintAsync(values);
            Assert.True(lint.ExitCode == 0, lint.Output + lint.Error);
            List<object> objects = await Chart.RenderAsync(values);
            IEnumerable<V1PodSpec> pods = objects.OfType<V1Deployment>().Select(deployment => deployment.Spec.Template.Spec)
                .Concat(objects.OfType<V1CronJob>().Select(job => job.Spec.JobTemplate.Spec.Template.Spec));
            Assert.All(pods, pod =>
            {
                V1Container container = Assert.Single(pod.Containers);
                Assert.Equal(
                    (true, true, false),
                    (pod.SecurityContext.RunAsNonRoot, container.SecurityContext.ReadOnlyRootFilesystem,
                        container.SecurityContext.AllowPrivilegeEscalation));
                Assert.Contains("memory", container.Resources.Limits.Keys);
                Assert.Equal(container.VolumeMounts.Select(mount => mount.Name), pod.Volumes.Select(volume => volume.Name));
            });
            AssertRoleHangsTogether(objects, "worker");
            AssertRoleHangsTogether(objects, "api");
            AssertOnlyTheReleaseReachesOrleans(objects);
        }
    }

    [NpmFact]
    public async Task A_misspelt_field_would_be_caught()
    {
        string manifests = (await Chart.TemplateAsync("{}")).Output;
        Assert.ThrowsAny<YamlDotNet.Core.YamlException>(
            () => Chart.Read(manifests.Replace("livenessProbe", "livenesProbe", StringComparison.Ordinal)));
    }

    [NpmFact]
    public async Task Wrong_values_are_refused_by_name()
    {
        foreach (var (values, named) in new[]
        {
            ("{worker: {replica: 3}}", "replica"),
            ("{worker: {threads: 0}}", "threads"),
            ("{auth: {token: secret}}", "token"),
            ("{cluster: Has Spaces}", "cluster"),
            ("{storage: {workloadIdentity: {enabled: true}}}", "clientId"),
            ("{worker: {autoscaling: {minReplicas: 50}}}", "minReplicas"),
        })
        {
            CommandResult result = await Chart.TemplateAsync(values);
            Assert.NotEqual(0, result.ExitCode);
            Assert.Contains(named, result.Error, StringComparison.Ordinal);
        }
    }

    [NpmFact]
    public async Task The_trial_points_its_nodes_at_its_own_azurite()
    {
        List<object> objects = await Chart.RenderAsync(Trial);
        var secret = new Dictionary<string, string> { ["token"] = "a", ["read-token"] = "b", ["azurite-key"] = "a2V5" };
        string storage = Chart.Resolve(ContainerOf(objects, "worker"), secret).Environment["RADIALOPF_STORAGE"];
        AzureAccount account = AzureAccount.Of(new ServerSettings { Storage = storage });
        V1Service service = objects.Named<V1Service>("azurite");
        Assert.Equal(
            service.Spec.Ports.Select(port => $"{service.Metadata.Name}:{port.Port}"),
            [account.Blobs.Uri.Authority, account.Tables.Uri.Authority]);
        Assert.Equal(
            $"{account.Blobs.AccountName}:a2V5",
            Chart.Resolve(ContainerOf(objects, "azurite"), secret).Environment["AZURITE_ACCOUNTS"]);
    }

    [LongFact]
    public async Task The_rendered_arguments_and_variables_start_a_cluster_that_runs_the_nightly_sweep()
    {
        var secret = new Dictionary<string, string>
        {
            ["token"] = ServerProcess.Token,
            ["read-token"] = "only-reading",
            ["connection-string"] = (await azurite.GetAsync()).ConnectionString,
        };
        var (workerPort, apiPort, siloPort) = (Ports.Next(), Ports.Next(), Ports.Next());
        using var collector = new TcpListener(IPAddress.Loopback, 0);
        collector.Start();
        // Pods each have their own address; here they need their own ports.
        Task<List<object>> RenderFor(int port) => Chart.RenderAsync($$"""
            cluster: from-the-chart
            listenAddress: 127.0.0.1
            ports: {http: {{port}}, silo: {{siloPort}}, gateway: {{Ports.Next()}}}
            worker: {threads: 3}
            limits: {scenarios: 2000000}
            nightly: {enabled: true}
            extraEnv:
              - {name: OTEL_EXPORTER_OTLP_ENDPOINT, value: "http://{{collector.LocalEndpoint}}"}
              - {name: OTEL_EXPORTER_OTLP_PROTOCOL, value: http/protobuf}
              - {name: OTEL_METRIC_EXPORT_INTERVAL, value: "1000"}
            """);
        List<object> objects = await RenderFor(apiPort);
        var (apiArguments, apiVariables) = Chart.Resolve(ContainerOf(objects, "api"), secret);
        var (workerArguments, workerVariables) = Chart.Resolve(ContainerOf(await RenderFor(workerPort), "worker"), secret);
        using var api = new ServerProcess(apiArguments, apiVariables, apiPort, 0);
        using var worker = new ServerProcess(workerArguments, workerVariables, workerPort, siloPort);
        foreach (var (node, container) in new[] { (worker, ContainerOf(objects, "worker")), (api, ContainerOf(objects, "api")) })
        {
            foreach (V1Probe probe in new[] { container.StartupProbe, container.LivenessProbe, container.ReadinessProbe })
            {
                await node.UntilAsync(
                    async () => await node.StatusOfAsync(probe.HttpGet.Path) == HttpStatusCode.OK, "its probes pass");
            }
        }
        SiloInfo silo = Assert.Single(await api.Client.ListSilosAsync());
        Assert.Equal((worker.SiloAddress, 3), (silo.Address, silo.Threads));

        await worker.UntilAsync(() => ReceivesAsync(collector, "radialopf.queue.depth"), "metrics are pushed");

        using var folder = new TempFolder();
        await RunNightlyJobAsync(objects, secret, api, folder);
        using var reader = new RadialOpfClient(new Uri(api.Url), secret["read-token"]);
        StudyInfo study = Assert.Single((await reader.ListStudiesAsync()).Studies);
        Assert.Equal(("nightly", StudyState.Complete), (study.Name, study.State));
        Assert.NotNull(await StudyPlan.LoadAsync(await azurite.OpenStoreAsync("from-the-chart"), study.Study));
        Assert.Equal(
            HttpStatusCode.Forbidden,
            (await Assert.ThrowsAsync<RadialOpfException>(() => reader.DeleteAsync(study.Study))).Status);
        string large = folder.Write(
            "large.yaml",
            "{feeders: [builtin:sce47], analyses: [{kind: monte-carlo, samples: 2000001, load: {uniform: [0, 1]}}]}");
        Assert.Contains(
            "2,000,000", (await Assert.ThrowsAsync<RadialOpfException>(() => api.Client.SubmitFileAsync(large))).Message,
            StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_chart_the_image_and_the_compose_file_agree_with_the_program()
    {
        string version = typeof(ServerSettings).Assembly.GetName().Version!.ToString(3);
        string compose = await File.ReadAllTextAsync(Repository.PathOf("deploy/compose.yaml"));
        Assert.Contains(
            $"appVersion: \"{version}\"", await File.ReadAllTextAsync(Repository.PathOf("helm/radialopf/Chart.yaml")),
            StringComparison.Ordinal);
        Assert.Contains($"image: radialopf:{version}", compose, StringComparison.Ordinal);
        Assert.Contains($"azurite:{Azurite.Version}", compose, StringComparison.Ordinal);

        string help = (await Commands.RunAsync("serve", "--help")).Output;
        string[] options = [.. compose.Split('\n').Where(line => Regex.IsMatch(line, @"\[serve,|radialopf\.dll"))
            .SelectMany(line => Regex.Matches(line, "--[a-z-]+")).Select(option => option.Value)];
        Assert.NotEmpty(options);
        Assert.All(options, option => Assert.Contains($"  {option} ", help, StringComparison.Ordinal));
    }

    private static V1Container ContainerOf(List<object> objects, string component) =>
        objects.Named<V1Deployment>(component).Spec.Template.Spec.Containers[0];

    // Metric names stand as plain text in OTLP's protobuf.
    private static async Task<bool> ReceivesAsync(TcpListener collector, string text)
    {
        using TcpClient exporter = await collector.AcceptTcpClientAsync().WaitAsync(TimeSpan.FromMinutes(3));
        await exporter.GetStream().WriteAsync("HTTP/1.1 200 OK\r\nContent-Length: 0\r\nConnection: close\r\n\r\n"u8.ToArray());
        using var request = new StreamReader(exporter.GetStream());
        return (await request.ReadToEndAsync()).Contains(text, StringComparison.Ordinal);
    }

    private static async Task RunNightlyJobAsync(
        List<object> objects, Dictionary<string, string> secret, ServerProcess api, TempFolder folder)
    {
        foreach (var (file, text) in objects.Named<V1ConfigMap>("nightly").Data)
            folder.Write($"study/{file}", text);
        V1Service service = objects.Named<V1Service>("api");
        var (arguments, variables) = Chart.Resolve(
            objects.Named<V1CronJob>("nightly").Spec.JobTemplate.Spec.Template.Spec.Containers[0], secret);
        string server = $"--server=http://{service.Metadata.Name}:{service.Spec.Ports[0].Port}";
        Assert.Equal(server, Assert.Single(arguments, argument => argument.StartsWith("--server", StringComparison.Ordinal)));
        using var job = new RadialOpfProcess(
            arguments.Select(argument =>
                argument == server ? $"--server={api.Url}" : Regex.Replace(argument, "(?<=^|=)/", $"{folder.Root}/")), variables);
        CommandResult result = await job.WaitAsync();
        Assert.True(result.ExitCode == 0, result.Error);
    }

    private static void AssertRoleHangsTogether(List<object> objects, string role)
    {
        V1DeploymentSpec deployment = objects.Named<V1Deployment>(role).Spec;
        Assert.Subset(deployment.Template.Metadata.Labels.ToHashSet(), deployment.Selector.MatchLabels.ToHashSet());
        Assert.Equal(deployment.Selector.MatchLabels, objects.Named<V1PodDisruptionBudget>(role).Spec.Selector.MatchLabels);
        Assert.Equal(deployment.Selector.MatchLabels, objects.Named<V1NetworkPolicy>(role).Spec.PodSelector.MatchLabels);
        Assert.Equal(objects.Named<V1ServiceAccount>("node").Metadata.Name, deployment.Template.Spec.ServiceAccountName);
        bool scales = objects.OfType<V2HorizontalPodAutoscaler>().Any(
            scaler => scaler.Spec.ScaleTargetRef.Name.EndsWith(role, StringComparison.Ordinal));
        Assert.Equal(scales, deployment.Replicas is null);
        string drain = ContainerOf(objects, "worker").Args.Single(
            argument => argument.StartsWith("--drain-seconds=", StringComparison.Ordinal));
        double stopping = double.Parse(drain.Split('=')[1], CultureInfo.InvariantCulture) +
            NodeShutdown.Longest.TotalSeconds;
        Assert.True(deployment.Template.Spec.TerminationGracePeriodSeconds > stopping);
    }

    private static void AssertOnlyTheReleaseReachesOrleans(List<object> objects)
    {
        foreach (var (port, peer) in new[] { ("silo", "worker"), ("gateway", "api") })
        {
            int number = ContainerOf(objects, "worker").Ports.Single(declared => declared.Name == port).ContainerPort;
            V1NetworkPolicyIngressRule rule = Assert.Single(
                objects.Named<V1NetworkPolicy>("worker").Spec.Ingress,
                rule => rule.Ports.Any(open => open.Port.Value == $"{number}"));
            Assert.Equal(
                objects.Named<V1Deployment>(peer).Spec.Selector.MatchLabels,
                Assert.Single(rule.FromProperty).PodSelector.MatchLabels);
        }
    }
}
