package main

import (
	"fmt"
	"maps"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/aws/aws-cdk-go/awscdk/v2"
	"github.com/aws/aws-cdk-go/awscdk/v2/awsiam"
	"github.com/aws/aws-cdk-go/awscdk/v2/awslambda"
	"github.com/aws/aws-cdk-go/awscdk/v2/awslambdaeventsources"
	"github.com/aws/aws-cdk-go/awscdk/v2/awslogs"
	"github.com/aws/aws-cdk-go/awscdk/v2/awss3assets"
	"github.com/aws/aws-cdk-go/awscdk/v2/awssqs"
	"github.com/aws/jsii-runtime-go"

	"lintel/internal/deploy/aws/stack"
	"lintel/internal/method/seasonal/census"
)

type function struct {
	name     string
	timeout  time.Duration
	memoryMB float64
	diskMB   float64
}

// 3008 MB is the most that a new account may ask for. Validate and compute download uploads to disk. Publish needs
// the processors that come with its memory.
var (
	validate = function{"validate", 15 * time.Minute, 3008, 10240}
	compute  = function{"compute", 15 * time.Minute, 3008, 10240}
	publish  = function{"publish", 5 * time.Minute, 3008, 512}
	schedule = function{"schedule", time.Minute, 256, 512}

	functions = []function{validate, compute, publish, schedule}
)

func (l *lintel) addFunctions(code string) {
	environment := map[string]*string{}
	for name, value := range l.settings.Fields() {
		environment[stack.Variable(name)] = value
	}
	l.functions = map[string]awslambda.Function{}
	for _, f := range functions {
		id := strings.ToUpper(f.name[:1]) + f.name[1:]
		log := awslogs.NewLogGroup(l.Stack, new(id+"Log"), &awslogs.LogGroupProps{Retention: awslogs.RetentionDays_THIRTEEN_MONTHS})
		role := awsiam.NewRole(l.Stack, new(id+"Role"), &awsiam.RoleProps{AssumedBy: awsiam.NewServicePrincipal(new("lambda.amazonaws.com"), nil)})
		log.GrantWrite(role)
		own, memory := maps.Clone(environment), f.memoryMB
		switch f {
		case compute:
			memory = float64(l.deployment.ComputeMemoryMB)
			own[stack.RetentionDaysVariable] = new(strconv.Itoa(l.deployment.RetentionDays))
			own[stack.RetentionModeVariable] = new(strings.ToUpper(l.deployment.RetentionMode))
		case publish:
			own[stack.DistributionVariable] = l.distribution.DistributionId()
		}
		own["GOMEMLIMIT"] = new(fmt.Sprintf("%.0fMiB", 0.85*memory)) // Or the heap would grow to twice what is in use.
		props := &awslambda.FunctionProps{
			Runtime: awslambda.Runtime_PROVIDED_AL2023(), Handler: new("bootstrap"),
			// arm64 fuses multiplications, and would differ in the last digits from most auditors' machines.
			Architecture: awslambda.Architecture_X86_64(),
			Code:         awslambda.Code_FromAsset(new(filepath.Join(code, f.name)), nil),
			Timeout:      duration(f.timeout), MemorySize: &memory, EphemeralStorageSize: awscdk.Size_Mebibytes(&f.diskMB),
			Environment: &own, Role: role, LogGroup: log,
		}
		if f == schedule {
			props.DeadLetterQueue = l.deadLetterQueue("Ticks")
		}
		l.functions[f.name] = awslambda.NewFunction(l.Stack, &id, props)
	}

	if program := l.deployment.X13Program; program != "" {
		l.addCensusProgram(program)
	}

	// Each trigger has its share of the concurrency, so that no function can starve publish at an embargo. One more
	// is left for schedule. Validations of one contributor do the same work, so more than a few only race.
	all := l.deployment.Concurrency
	validating, publishing := min(all/5, 4), max(all/4, 3)
	l.trigger(validate, l.uploads, 10, validating)
	l.trigger(compute, l.computes, 1, all-1-validating-publishing)
	l.trigger(publish, l.releases, 1, publishing)
}

// addCensusProgram gives compute the operator's copy of X-13ARIMA-SEATS, as a layer.
func (l *lintel) addCensusProgram(path string) {
	dir, name := filepath.Dir(path), filepath.Base(path)
	l.functions[compute.name].AddLayers(awslambda.NewLayerVersion(l.Stack, new("CensusProgram"), &awslambda.LayerVersionProps{
		Code: awslambda.Code_FromAsset(&dir, &awss3assets.AssetOptions{Exclude: jsii.Strings("*", ".*", "!"+name), FollowSymlinks: awscdk.SymlinkFollowMode_ALWAYS}),
	}))
	l.functions[compute.name].AddEnvironment(new(census.PathVariable), new("/opt/"+name), nil)
}

func (l *lintel) trigger(f function, queue awssqs.Queue, batchSize float64, concurrency int) {
	l.functions[f.name].AddEventSource(awslambdaeventsources.NewSqsEventSource(queue, &awslambdaeventsources.SqsEventSourceProps{
		BatchSize: &batchSize, MaxConcurrency: new(float64(concurrency)), ReportBatchItemFailures: new(true),
	}))
}
