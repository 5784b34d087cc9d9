package rehearsal

import (
	"encoding/json"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"lintel/internal/testenv"
)

// Need is one permission that a call requires.
type Need struct {
	Action, Resource string
	Context          map[string]string // condition keys
	Signer           string            // the caller's aws:userid
}

// Statement is one statement of a policy.
type Statement struct {
	Effect           string
	Action, Resource List
	Principal        json.RawMessage
	Condition        map[string]map[string]List
}

// List is a JSON list of strings, or one string.
type List []string

// UnmarshalJSON implements [json.Unmarshaler].
func (l *List) UnmarshalJSON(data []byte) error {
	if data[0] == '[' {
		return json.Unmarshal(data, (*[]string)(l))
	}
	*l = List{""}
	return json.Unmarshal(data, &(*l)[0])
}

var patterns sync.Map // compiled, by their text

func (l List) matches(s string) bool {
	return slices.ContainsFunc(l, func(pattern string) bool {
		if !strings.Contains(pattern, "*") {
			return pattern == s
		}
		compiled, known := patterns.Load(pattern)
		if !known {
			compiled = regexp.MustCompile("(?s)^" + strings.ReplaceAll(regexp.QuoteMeta(pattern), `\*`, ".*") + "$")
			patterns.Store(pattern, compiled)
		}
		return compiled.(*regexp.Regexp).MatchString(s)
	})
}

func (s Statement) applies(n Need) bool {
	if !s.Action.matches(n.Action) || !s.Resource.matches(n.Resource) {
		return false
	}
	for operator, keys := range s.Condition {
		for key, want := range keys {
			value, present := n.Context[key]
			var holds bool
			switch operator {
			case "StringLike", "StringEquals", "Bool", "ForAllValues:StringLike":
				var filled List
				for _, pattern := range want {
					filled = append(filled, strings.ReplaceAll(pattern, "${aws:userid}", n.Signer))
				}
				holds = present && filled.matches(value)
			case "ArnNotEquals":
				holds = !want.matches(value)
			case "NumericLessThanEquals":
				holds = present && testenv.Must(strconv.Atoi(value)) <= testenv.Must(strconv.Atoi(want[0]))
			case "Null":
				holds = present == (want[0] == "false")
			default:
				panic("the condition " + operator + " is not evaluated")
			}
			if !holds {
				return false
			}
		}
	}
	return true
}

// Statements returns a resource's policy document, and a role's own policies.
func (r Resource) Statements() []Statement {
	type policy struct {
		PolicyDocument struct{ Statement []Statement }
	}
	var p struct {
		policy
		Policies []policy
	}
	r.Decode(&p)
	statements := p.PolicyDocument.Statement
	for _, own := range p.Policies {
		statements = append(statements, own.PolicyDocument.Statement...)
	}
	return statements
}

// remembered returns some statements, and works them out only once. Each call to AWS needs them.
func (t *Template) remembered(key string, find func() []Statement) []Statement {
	statements, known := t.statements.Load(key)
	if !known {
		statements = find()
		t.statements.Store(key, statements)
	}
	return statements.([]Statement)
}

// Grants returns the statements of a role or of a managed policy.
func (t *Template) Grants(principal Resource) []Statement {
	return t.remembered(principal.ID, func() []Statement { return t.grants(principal) })
}

func (t *Template) grants(principal Resource) []Statement {
	grants := principal.Statements()
	for _, policy := range t.All("IAM::Policy") {
		var p struct{ Roles []string }
		policy.Decode(&p)
		if slices.Contains(p.Roles, principal.Name) {
			grants = append(grants, policy.Statements()...)
		}
	}
	return grants
}

// Denies reports whether a bucket's policy refuses a principal, whatever its own rights. A call is
// over TLS unless its context says otherwise.
func (t *Template) Denies(principal Resource, n Need) bool {
	context := map[string]string{"aws:SecureTransport": "true", "aws:PrincipalArn": principal.ARN}
	for key, value := range n.Context {
		context[key] = value
	}
	n.Context = context
	guards := t.remembered("bucket policies", func() (all []Statement) {
		for _, policy := range t.All("S3::BucketPolicy") {
			all = append(all, policy.Statements()...)
		}
		return all
	})
	return slices.ContainsFunc(guards, func(s Statement) bool { return s.Effect == "Deny" && s.applies(n) })
}

// Allows evaluates the template's policies as IAM would.
func (t *Template) Allows(principal Resource, n Need) bool {
	granted := slices.ContainsFunc(t.Grants(principal), func(s Statement) bool { return s.Effect == "Allow" && s.applies(n) })
	return granted && !t.Denies(principal, n)
}
