package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/aws/jsii-runtime-go"

	"lintel/infra/internal/rehearsal"
	"lintel/internal/testenv"
)

var scratch string

func TestMain(m *testing.M) {
	scratch = testenv.Must(os.MkdirTemp("", "lintel-infra-"))
	// No client here reads the environment for its endpoint, and if one did it would find loopback.
	if err := errors.Join(os.Setenv("AWS_EC2_METADATA_DISABLED", "true"), os.Setenv("AWS_ENDPOINT_URL", "http://127.0.0.1:1")); err != nil {
		panic(err)
	}
	code := m.Run()
	jsii.Close()
	if err := os.RemoveAll(scratch); err != nil {
		fmt.Println(err)
	}
	os.Exit(code)
}

// The CDK's runtime takes one call at a time.
var cdk sync.Mutex

// assembly returns a function that synthesizes a deployment once. That fails on any finding of cdk-nag.
func assembly(dir string) func() string {
	return sync.OnceValue(func() string {
		code := "../build/functions"
		if !rehearsal.RealBinaries() {
			code = testenv.Must(os.MkdirTemp(scratch, "code"))
			for _, f := range functions {
				if err := errors.Join(os.Mkdir(filepath.Join(code, f.name), 0o777), os.WriteFile(filepath.Join(code, f.name, "bootstrap"), []byte(f.name), 0o666)); err != nil {
					panic(err)
				}
			}
		}
		cdk.Lock()
		defer cdk.Unlock()
		out := testenv.Must(os.MkdirTemp(scratch, "out"))
		if err := synthesize(testenv.Must(readDeployment(dir)), code, out); err != nil {
			panic(err)
		}
		return out
	})
}

var shipped, trial = assembly("../deployment"), assembly("testdata/trial")

func template(assembly func() string, name string) *rehearsal.Template {
	return rehearsal.Resolve(testenv.Must(os.ReadFile(filepath.Join(assembly(), name+".template.json"))), name, "https://sqs.invalid")
}
