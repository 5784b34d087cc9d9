package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/aws/aws-cdk-go/awscdk/v2/awsiam"
	"github.com/aws/aws-cdk-go/awscdk/v2/awsscheduler"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/deploy/aws/handler"
)

// sweepEvery is the longest that a lost event, or a function that was killed, can delay an index.
const sweepEvery = 5 * time.Minute

// cronSchedule is one schedule of EventBridge Scheduler.
type cronSchedule struct {
	id, expression, zone string
	tick                 handler.Tick
}

// cronSchedules returns a schedule for each cut-off and each release time among the definitions, and
// the sweep. They fire on every weekday, whatever the kind of calendar: cron knows no holidays, and a
// late release may fall on any business day.
func cronSchedules(definitions []definition.Definition) []cronSchedule {
	clocks := []cronSchedule{{
		id: "Sweep", expression: fmt.Sprintf("rate(%.0f minutes)", sweepEvery.Minutes()), zone: "UTC", tick: handler.Tick{Occasion: handler.Sweep},
	}}
	for _, d := range definitions {
		spec := d.Schedule
		for _, at := range []struct {
			occasion string
			time     calendar.TimeOfDay
		}{{handler.AtCutoff, spec.Cutoff}, {handler.BeforeRelease, spec.Release - calendar.TimeOfDay(handler.Lead.Minutes())}} {
			weekdays := "MON-FRI"
			if at.time < 0 {
				at.time, weekdays = at.time+24*60, "SUN-THU"
			}
			clock := cronSchedule{
				id:         strings.NewReplacer("/", "-", ":", "", "+", "plus").Replace(fmt.Sprintf("%s-%s-%s-%s", spec.Kind, at.occasion, spec.Zone, at.time)),
				expression: fmt.Sprintf("cron(%d %d ? * %s *)", at.time%60, at.time/60, weekdays),
				zone:       spec.Zone, tick: handler.Tick{Occasion: at.occasion},
			}
			i := slices.IndexFunc(clocks, func(c cronSchedule) bool { return c.id == clock.id })
			if i < 0 {
				i, clocks = len(clocks), append(clocks, clock)
			}
			clocks[i].tick.Indices = append(clocks[i].tick.Indices, d.ID)
		}
	}
	return clocks
}

func (l *lintel) addSchedules() {
	target, deadLetters := l.functions[schedule.name], l.deadLetters["Ticks"]
	role := awsiam.NewRole(l.Stack, new("SchedulerRole"), &awsiam.RoleProps{
		AssumedBy: awsiam.NewServicePrincipal(new("scheduler.amazonaws.com"), &awsiam.ServicePrincipalOpts{
			Conditions: &map[string]any{"StringEquals": map[string]any{"aws:SourceAccount": l.Account()}},
		}),
	})
	role.AddToPolicy(allow(target.FunctionArn(), "lambda:InvokeFunction"))
	role.AddToPolicy(wake(deadLetters))

	var definitions []definition.Definition
	for _, x := range l.deployment.catalog.Indices() {
		definitions = append(definitions, x.Definition)
	}
	for _, clock := range cronSchedules(definitions) {
		payload, _ := json.Marshal(clock.tick) // It is only strings.
		awsscheduler.NewCfnSchedule(l.Stack, &clock.id, &awsscheduler.CfnScheduleProps{
			Description: &clock.id, ScheduleExpression: &clock.expression, ScheduleExpressionTimezone: &clock.zone,
			FlexibleTimeWindow: &awsscheduler.CfnSchedule_FlexibleTimeWindowProperty{Mode: new("OFF")},
			Target: &awsscheduler.CfnSchedule_TargetProperty{
				Arn: target.FunctionArn(), RoleArn: role.RoleArn(), Input: new(string(payload)),
				DeadLetterConfig: &awsscheduler.CfnSchedule_DeadLetterConfigProperty{Arn: deadLetters.QueueArn()},
				// By then a sweep has done the tick's work.
				RetryPolicy: &awsscheduler.CfnSchedule_RetryPolicyProperty{MaximumEventAgeInSeconds: new(sweepEvery.Seconds()), MaximumRetryAttempts: new(5.0)},
			},
		}).Node().AddDependency(role)
	}
}
