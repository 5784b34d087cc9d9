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
	"strings"

	"go.yaml.in/yaml/v3"

	"lintel/internal/definition"
)

// deployment is an operator's configuration: stack.yaml, and indices/ and contributors/ beside it.
type deployment struct {
	Name            string           `yaml:"name"`
	RetentionDays   int              `yaml:"retention_days"`
	RetentionMode   string           `yaml:"retention_mode"`
	ComputeMemoryMB int              `yaml:"compute_memory_mb"`
	AlarmEmails     []string         `yaml:"alarm_emails"`
	Contributors    map[string]party `yaml:"contributors"`
	Vendors         map[string]party `yaml:"vendors"`
	X13Program      string           `yaml:"x13_program"` // a path, from the deployment's folder
	Concurrency     int              `yaml:"concurrency"` // of all the functions together
	FeedDomain      string           `yaml:"feed_domain"`
	FeedCertificate string           `yaml:"feed_certificate"` // an ARN
	LedgerTable     string           `yaml:"ledger_table"`     // a restored one, in place of the stack's own

	listed  []string // the contributors, in the file's order
	files   []definition.File
	catalog *definition.Catalog
}

// party is a contributor or a vendor.
type party struct {
	// Principals are the IAM users, roles or accounts that may assume its role.
	Principals []string `yaml:"principals"`
	// Retired takes a contributor's role away, and keeps its place in the list.
	Retired bool `yaml:"retired"`
}

// leastConcurrency is what the triggers need between them, and what Lambda allows a new account.
const leastConcurrency = 10

// fiveYears is long enough whichever leap days fall in it.
const fiveYears = 5*365 + 2

var (
	stackName  = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9-]{0,39}$`)
	partyName  = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$`)
	domainName = regexp.MustCompile(`^([a-z0-9]([a-z0-9-]*[a-z0-9])?\.)+[a-z]{2,}$`)
	tableName  = regexp.MustCompile(`^[A-Za-z0-9_.-]{3,255}$`)
	// CloudFront takes certificates from this one region.
	certificateARN = regexp.MustCompile(`^arn:aws:acm:us-east-1:\d{12}:certificate/[0-9a-f-]+$`)
	principalARN   = regexp.MustCompile(`^arn:aws[a-z-]*:iam::\d{12}:(root|(user|role)/[^*]+)$`)
)

func readDeployment(dir string) (deployment, error) {
	d := deployment{Name: "lintel", RetentionDays: fiveYears, RetentionMode: "compliance", ComputeMemoryMB: int(compute.memoryMB), Concurrency: leastConcurrency}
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
	var order struct{ Contributors yaml.Node }
	if err := yaml.Unmarshal(text, &order); err != nil {
		return d, fmt.Errorf("%s: %w", path, err)
	}
	for i := 0; i < len(order.Contributors.Content); i += 2 {
		d.listed = append(d.listed, order.Contributors.Content[i].Value)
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
	case d.Concurrency < leastConcurrency || d.Concurrency > 1000:
		return fmt.Errorf("concurrency must be from %d to 1000", leastConcurrency)
	case d.FeedDomain+d.FeedCertificate != "" && !domainName.MatchString(d.FeedDomain):
		return fmt.Errorf("feed_domain must be a host name in lower case, such as indices.example.org, not %q", d.FeedDomain)
	case d.FeedDomain != "" && !certificateARN.MatchString(d.FeedCertificate):
		return errors.New("feed_certificate must be the ARN of a certificate for feed_domain in us-east-1, whatever the stack's region")
	case d.LedgerTable != "" && !tableName.MatchString(d.LedgerTable):
		return fmt.Errorf("ledger_table must be a table's name, not %q", d.LedgerTable)
	case !slices.Equal(slices.Sorted(slices.Values(d.listed)), slices.Sorted(maps.Keys(d.Contributors))):
		return errors.New("list each contributor by its name, without YAML's merges or aliases: their order matters")
	case len(d.Contributors)+len(d.Vendors) > mostRoles:
		return fmt.Errorf("there can be %d contributors and vendors with a role; give the others upload links", mostRoles)
	}
	if info, err := os.Stat(d.X13Program); d.X13Program != "" && (err != nil || !info.Mode().IsRegular()) {
		return fmt.Errorf("x13_program: %s is no file", d.X13Program)
	}
	for _, name := range d.listed {
		if d.Contributors[name].Retired {
			continue
		}
		if _, err := d.catalog.IndicesOf(name); err != nil {
			return err
		}
		if err := d.Contributors[name].check("contributor", name); err != nil {
			return err
		}
	}
	principals := 0
	for _, name := range slices.Sorted(maps.Keys(d.Vendors)) {
		if err := d.Vendors[name].check("vendor", name); err != nil {
			return err
		}
		principals += len(d.Vendors[name].Principals)
	}
	if principals > mostVendorPrincipals {
		return fmt.Errorf("the vendors have %d principals, and the topic's policy has room for %d", principals, mostVendorPrincipals)
	}
	return nil
}

func (p party) check(kind, name string) error {
	const trustPolicyChars, charsPerPrincipal = 2048, 80 // IAM's default quota; a statement's own words
	switch {
	case !partyName.MatchString(name):
		return fmt.Errorf("the name of the %s %q must be letters, digits, dots, hyphens and underscores", kind, name)
	case p.Retired:
		return fmt.Errorf("the %s %s cannot be retired: remove it", kind, name)
	case len(p.Principals) == 0:
		return fmt.Errorf("the %s %s lists no principals", kind, name)
	case len(strings.Join(p.Principals, ""))+charsPerPrincipal*len(p.Principals) > trustPolicyChars:
		return fmt.Errorf("the %s %s has more principals than a role's trust policy has room for: name their accounts", kind, name)
	}
	for _, principal := range p.Principals {
		if !principalARN.MatchString(principal) {
			return fmt.Errorf("%q, of the %s %s, is not the ARN of an IAM user, role or account", principal, kind, name)
		}
	}
	return nil
}
