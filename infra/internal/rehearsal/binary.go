package rehearsal

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"time"

	"lintel/internal/deploy/aws/stack"
	"lintel/internal/testenv"
)

// startBinary runs the bootstrap that the template names, under the Lambda runtime interface emulator.
func (d *Deployment) startBinary(accessKey string, f function, environment map[string]string) (*worker, error) {
	// The emulator gives the function a process group of its own, so a wrapper notes its id.
	dir := d.t.TempDir()
	wrapper, pidFile := filepath.Join(dir, "bootstrap"), filepath.Join(dir, "pid")
	bootstrap := filepath.Join(d.assembly, "asset."+strings.TrimSuffix(f.Code.S3Key, ".zip"), "bootstrap")
	if err := os.WriteFile(wrapper, fmt.Appendf(nil, "#!/bin/sh\necho $$ >'%s'\nexec '%s'\n", pidFile, bootstrap), 0o777); err != nil {
		return nil, err
	}
	address := freeAddress()
	emulator := exec.Command(os.Getenv("LINTEL_TEST_RIE"), "--log-level", "error",
		"--runtime-interface-emulator-address", address, "--runtime-api-address", freeAddress(), wrapper)
	emulator.Env = []string{"AWS_LAMBDA_FUNCTION_TIMEOUT=" + strconv.Itoa(f.Timeout)}
	for name, value := range environment {
		emulator.Env = append(emulator.Env, name+"="+value)
	}
	output := testenv.Must(emulator.StdoutPipe())
	emulator.Stderr = emulator.Stdout
	if err := emulator.Start(); err != nil {
		return nil, err
	}
	go d.copyLines(output)
	w := &worker{accessKey: accessKey, invoke: func(payload []byte) ([]byte, error) { return invokeAt(address, payload) }}
	w.kill = sync.OnceFunc(func() {
		text, _ := os.ReadFile(pidFile)
		if pid, err := strconv.Atoi(strings.TrimSpace(string(text))); err == nil {
			_ = testenv.Must(os.FindProcess(pid)).Kill()
		}
		_ = emulator.Process.Kill()
		_ = emulator.Wait()
	})
	listening, err := stack.Poll(d.t.Context(), 20*time.Second, func() (bool, error) {
		connection, err := net.Dial("tcp", address)
		return err == nil && connection.Close() == nil, nil
	})
	if !listening {
		w.kill()
		return nil, errors.Join(errors.New("the runtime interface emulator did not start"), err)
	}
	return w, nil
}

// copyLines keeps the lines of instances that run side by side whole.
func (d *Deployment) copyLines(output io.Reader) {
	for lines := bufio.NewScanner(output); lines.Scan(); {
		if bytes.HasPrefix(lines.Bytes(), []byte("{")) || bytes.Contains(lines.Bytes(), []byte("panic")) {
			_, _ = fmt.Fprintln(logWriter{d}, lines.Text())
		}
	}
}

func freeAddress() string {
	listener := testenv.Must(net.Listen("tcp", "127.0.0.1:0"))
	defer func() { _ = listener.Close() }()
	return listener.Addr().String()
}

func invokeAt(address string, payload []byte) ([]byte, error) {
	client := http.Client{Transport: direct}
	response, err := client.Post("http://"+address+"/2015-03-31/functions/function/invocations", "application/json", bytes.NewReader(payload))
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	// The emulator answers 200 to an error or a timeout too.
	if err == nil && (response.StatusCode != http.StatusOK || bytes.Contains(body, []byte(`"errorMessage"`)) || bytes.HasPrefix(body, []byte("Task timed out"))) {
		err = fmt.Errorf("the function failed: %s", body)
	}
	return body, err
}
