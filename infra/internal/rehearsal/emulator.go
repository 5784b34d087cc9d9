// Package rehearsal runs a synthesized template on emulators, for tests. It makes the template's
// buckets, queues, tables and topics, feeds its functions from its queues, fires its schedules'
// payloads, and checks every call against its IAM policies, which no emulator does.
//
// By default everything is in this process, on the emulator kumo. These variables change that:
//
//	LINTEL_TEST_ENDPOINT           an emulator of S3, SQS, SNS and CloudFormation, such as LocalStack
//	LINTEL_TEST_DYNAMODB_ENDPOINT  an emulator of DynamoDB
//	LINTEL_TEST_RIE                aws-lambda-rie, under which the real bootstrap binaries then run
package rehearsal

import (
	"cmp"
	"os"
	"sync"
	"testing"

	"github.com/sivchari/kumo"

	"lintel/internal/deploy/aws/stack"
)

const (
	region  = "us-east-1"
	account = "000000000000"
)

var builtIn = sync.OnceValue(func() string { return kumo.NewServer().URL })

// endpoint returns the emulator of a service.
func endpoint(t testing.TB, service string) string {
	variable := "LINTEL_TEST_ENDPOINT"
	if service == "dynamodb" {
		variable = "LINTEL_TEST_DYNAMODB_ENDPOINT"
	}
	url := cmp.Or(os.Getenv(variable), builtIn())
	if !stack.IsLoopback(url) {
		t.Fatalf("%s is not a loopback address: %s", variable, url)
	}
	return url
}

// External reports whether S3 is emulated outside this process.
func External() bool { return os.Getenv("LINTEL_TEST_ENDPOINT") != "" }

// RealBinaries reports whether the functions are the built binaries, each in a process of its own.
func RealBinaries() bool { return os.Getenv("LINTEL_TEST_RIE") != "" }
