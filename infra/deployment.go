package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"go.yaml.in/yaml/v3"

	"lintel/internal/definition"
)

// deployment is an operator's configuration: stack.yaml, and indices/ and contributors/ beside it.
type deployment struct {
	Name            string                 `yaml:"name"`
	RetentionDays   int                    `yaml:"retention_days"`
	RetentionMode   string                 `yaml:"retention_mode"`
	ComputeMemoryMB int                    `yaml:"compute_memory_mb"`
	AlarmEmails     []string               `yaml:"alarm_emails"`
	Contributors    map[string]contributor `yaml:"contributors"`
	X13Program      string                 `yaml:"x13_program"` // a path, from the deployment's folder

	files   []definition.File
	catalog *definition.Catalog
}

type contributor struct {
	// Principals are the IAM users, roles or accounts that may assume the contributor's role.
	Principals []string `yaml:"principals"`
}

// fiveYears is long enough whichever leap days fall in it.
const fiveYears = 5*365 + 2

var (
	stackName    = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9-]{0,39}$`)
	principalARN = regexp.MustCompile(`^arn:aws[a-z-]*:iam::\d{12}:(root|(user|role)/[^*]+)$`)
)

func readDeployment(dir string) (deployment, error) {
	d := deployment{Name: "lintel", RetentionDays: fiveYears, RetentionMode: "compliance", ComputeMemoryMB: int(compute.memoryMB)}
	path := filepath.Join(dir, "stack.yaml")
	text, err := os.ReadFile(path)
	if err != nil {
		return d, err
	}
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	decoder.KnownFields(true)
	if err := decoder.Decode(&d); err != nil && !errors.Is(err, io.EOF) {
		return d, fmt.Errorf("%s: %w", path, err)
	}
	if d.files, err = definition.Folder(os.DirFS(dir), ""); err != nil {
		return d, err
	}
	d.catalog = definition.New(d.files...)
	if err := d.catalog.Faults(); err != nil {
		return d, err
	}
	if d.X13Program != "" && !filepath.IsAbs(d.X13Program) {
		d.X13Program = filepath.Join(dir, d.X13Program)
	}
	if err := d.check(); err != nil {
		return d, fmt.Errorf("%s: %w", path, err)
	}
	return d, nil
}

func (d deployment) check() error {
	switch {
	case !stackName.MatchString(d.Name):
		return fmt.Errorf("the name %q must be up to 40 letters, digits and hyphens", d.Name)
	case d.RetentionDays < 1 || d.RetentionDays > 36500:
		return errors.New("retention_days must be from 1 to 36500")
	case d.ComputeMemoryMB < 1024 || d.ComputeMemoryMB > 10240:
		return errors.New("compute_memory_mb must be from 1024 to 10240")
	case d.RetentionMode != "compliance" && d.RetentionMode != "governance":
		return fmt.Errorf("retention_mode must be compliance or governance, not %q", d.RetentionMode)
	}
	if info, err := os.Stat(d.X13Program); d.X13Program != "" && (err != nil || !info.Mode().IsRegular()) {
		return fmt.Errorf("x13_program: %s is no file", d.X13Program)
	}
	for _, name := range slices.Sorted(maps.Keys(d.Contributors)) {
		if _, err := d.catalog.IndicesOf(name); err != nil {
			return err
		}
		if len(d.Contributors[name].Principals) == 0 {
			return fmt.Errorf("the contributor %s lists no principals", name)
		}
		for _, principal := range d.Contributors[name].Principals {
			if !principalARN.MatchString(principal) {
				return fmt.Errorf("%q, of the contributor %s, is not the ARN of an IAM user, role or account", principal, name)
			}
		}
	}
	return nil
}
