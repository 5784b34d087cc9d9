package main

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/aws/aws-cdk-go/awscdk/v2/awscloudwatch"
	"github.com/aws/aws-cdk-go/awscdk/v2/awscloudwatchactions"
	"github.com/aws/aws-cdk-go/awscdk/v2/awssqs"
	"github.com/aws/aws-cdk-go/awscdk/v2/interfaces/interfacesawscloudwatch"
	"github.com/aws/jsii-runtime-go"

	"lintel/internal/deploy/aws/handler"
)

// stuckAfter leaves CloudWatch five minutes in which to raise the alarm within a quarter of an hour.
const stuckAfter = 10 * time.Minute

func (l *lintel) metric(name, statistic string) awscloudwatch.IMetric {
	return awscloudwatch.NewMetric(&awscloudwatch.MetricProps{
		Namespace: new(handler.Namespace), MetricName: &name, DimensionsMap: &map[string]*string{handler.Dimension: &l.deployment.Name},
		Statistic: &statistic, Period: duration(sweepEvery),
	})
}

// addMonitoring adds the alarms, each with a row in docs/aws.md, and the dashboard.
func (l *lintel) addMonitoring() {
	var alarms []interfacesawscloudwatch.IAlarmRef
	alarm := func(id, description string, props *awscloudwatch.AlarmProps) {
		props.AlarmName, props.AlarmDescription, props.Threshold = new(l.deployment.Name+"-"+id), &description, cmp.Or(props.Threshold, new(1.0))
		a := awscloudwatch.NewAlarm(l.Stack, new(id+"Alarm"), props)
		a.AddAlarmAction(awscloudwatchactions.NewSnsAction(l.alarmTopic))
		alarms = append(alarms, a)
	}
	// One period in two keeps an alarm on when two sweeps fall into the same period.
	ifAny := func(metric awscloudwatch.IMetric) *awscloudwatch.AlarmProps {
		return &awscloudwatch.AlarmProps{
			Metric: metric, EvaluationPeriods: new(2.0), DatapointsToAlarm: new(1.0), TreatMissingData: awscloudwatch.TreatMissingData_NOT_BREACHING,
			ComparisonOperator: awscloudwatch.ComparisonOperator_GREATER_THAN_OR_EQUAL_TO_THRESHOLD,
		}
	}
	sum := func(name string) awscloudwatch.IMetric { return l.metric(name, "Sum") }
	alarm("MissedRelease", "An index has failed, or a release is overdue that has its data. Run lintel status.", ifAny(sum(handler.MissedReleases)))
	alarm("LateContributor", "An index passed its cut-off without its data. lintel status says what it waits for.", ifAny(sum(handler.LateContributors)))
	alarm("StoppedRelease", "A check has stopped a release, or it lacks its signature. lintel status says what to do.", ifAny(sum(handler.StoppedReleases)))
	alarm("FaultyDefinition", "A live index goes on by the record, since its definition is missing or at odds with it. Run lintel status.", ifAny(sum(handler.FaultyDefinitions)))
	alarm("RefusedFile", "An upload was refused. Its receipt says why.", ifAny(sum(handler.FilesRefused)))
	alarm("FailedMessage", "A function could not handle a message, or send an incident. See its log.", ifAny(sum(handler.Failures)))
	for _, f := range functions {
		fn, id := l.functions[f.name], strings.ToUpper(f.name[:1])+f.name[1:]
		alarm("Errors"+id, "The function crashed, ran out of time or memory, or could not start. See its log.", ifAny(fn.MetricErrors(nil)))
		alarm("Throttles"+id, "Lambda refused to run the function. Run lintel doctor.", ifAny(fn.MetricThrottles(nil)))
	}
	// A function that hangs is no error until its time limit, which may be 15 minutes.
	for _, q := range []struct {
		id    string
		queue awssqs.Queue
	}{{"Uploads", l.uploads}, {"Computes", l.computes}, {"Releases", l.releases}} {
		stuck := ifAny(q.queue.MetricApproximateAgeOfOldestMessage(&awscloudwatch.MetricOptions{Period: duration(time.Minute)}))
		stuck.Threshold = new(stuckAfter.Seconds())
		alarm("Stuck"+q.id, "A message has waited, or been worked on, for ten minutes. Run lintel doctor.", stuck)
	}
	var dead []awscloudwatch.IMetric
	for _, id := range slices.Sorted(maps.Keys(l.deadLetters)) {
		dead = append(dead, l.deadLetters[id].MetricApproximateNumberOfMessagesVisible(&awscloudwatch.MetricOptions{Label: &id}))
		alarm("DeadLetter"+id, "A message failed every attempt. See the function's log.", ifAny(dead[len(dead)-1]))
	}
	alarm("Silent", "No index has been checked for three sweeps, so the other alarms cannot be trusted.", &awscloudwatch.AlarmProps{
		Metric: sum(handler.Checks), EvaluationPeriods: new(3.0), TreatMissingData: awscloudwatch.TreatMissingData_BREACHING,
		ComparisonOperator: awscloudwatch.ComparisonOperator_LESS_THAN_THRESHOLD,
	})

	var durations, crashes []awscloudwatch.IMetric
	var logs []string
	for _, f := range functions {
		fn := l.functions[f.name]
		durations = append(durations, fn.MetricDuration(&awscloudwatch.MetricOptions{Label: &f.name, Statistic: new("Maximum")}))
		crashes = append(crashes, fn.MetricErrors(&awscloudwatch.MetricOptions{Label: &f.name}))
		logs = append(logs, *fn.LogGroup().LogGroupName())
	}
	graph := func(title string, metrics ...awscloudwatch.IMetric) awscloudwatch.IWidget {
		return awscloudwatch.NewGraphWidget(&awscloudwatch.GraphWidgetProps{Title: &title, Left: &metrics, Width: new(8.0)})
	}
	awscloudwatch.NewDashboard(l.Stack, new("Dashboard"), &awscloudwatch.DashboardProps{Widgets: &[]*[]awscloudwatch.IWidget{
		{awscloudwatch.NewAlarmStatusWidget(&awscloudwatch.AlarmStatusWidgetProps{Alarms: &alarms, Width: new(24.0)})},
		{
			graph("Files", sum(handler.FilesAccepted), sum(handler.FilesRefused)),
			graph("Releases", sum(handler.Releases), sum(handler.LateContributors), sum(handler.StoppedReleases), sum(handler.MissedReleases)),
			graph("Seconds from embargo to feed", l.metric(handler.ReleaseLag, "Maximum")),
		},
		{graph("Longest invocation", durations...), graph("Failures", append(crashes, sum(handler.Failures))...), graph("Dead letters", dead...)},
		{awscloudwatch.NewLogQueryWidget(&awscloudwatch.LogQueryWidgetProps{
			Title: new("Warnings and errors"), LogGroupNames: jsii.Strings(logs...), Width: new(24.0),
			QueryLines: jsii.Strings(
				"fields @timestamp, msg, index, file, coalesce(error, problem, refusal, status.waits_for) as cause",
				`filter level in ["WARN", "ERROR"]`, "sort @timestamp desc", "limit 50"),
		})},
	}})
}
