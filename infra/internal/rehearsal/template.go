package rehearsal

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"lintel/internal/testenv"
)

// Template is a CloudFormation template with its references resolved, as a deployment would.
type Template struct {
	Resources         map[string]Resource
	Outputs           map[string]struct{ Value string }
	prefix            string
	statements, roles sync.Map
}

// Resource is one of a template's resources.
type Resource struct {
	ID, Name, ARN       string `json:"-"`
	Type                string
	DeletionPolicy      string
	UpdateReplacePolicy string
	Properties          json.RawMessage
}

// Decode reads a resource's properties into v.
func (r Resource) Decode(v any) {
	if err := json.Unmarshal(r.Properties, v); err != nil && len(r.Properties) > 0 {
		panic(fmt.Errorf("%s: %w", r.ID, err))
	}
}

// Resolve reads a template. Every name in it starts with prefix, and the queues are at an endpoint.
func Resolve(text []byte, prefix, endpoint string) *Template {
	var raw struct {
		Resources  map[string]struct{ Type string }
		Parameters map[string]any
	}
	var tree any
	t := &Template{prefix: prefix}
	decode := func(text []byte, v any) {
		if err := json.Unmarshal(text, v); err != nil {
			panic(err)
		}
	}
	decode(text, &raw)
	decode(text, &tree)

	refs := map[string]string{
		"AWS::Region": region, "AWS::AccountId": account, "AWS::Partition": "aws", "AWS::URLSuffix": "invalid",
		"AWS::StackId": stackARN(prefix),
	}
	arns := map[string]string{}
	for name := range raw.Parameters { // A nested stack's stand for themselves.
		refs[name] = name
	}
	for id, r := range raw.Resources {
		name := t.name(id)
		service := strings.ToLower(strings.Split(r.Type, "::")[1])
		refs[id], arns[id] = name, fmt.Sprintf("arn:aws:%s:%s:%s:%s", service, region, account, name)
		switch r.Type {
		case "AWS::S3::Bucket":
			arns[id] = "arn:aws:s3:::" + name
		case "AWS::DynamoDB::Table":
			arns[id] = tableARN(name)
		case "AWS::SQS::Queue":
			refs[id] = endpoint + "/" + account + "/" + name
		case "AWS::SNS::Topic":
			refs[id] = arns[id]
		}
	}
	decode(testenv.Must(json.Marshal(resolver{refs, arns}.resolve(tree))), t)
	for id, r := range t.Resources {
		r.ID, r.Name, r.ARN = id, t.name(id), arns[id]
		t.Resources[id] = r
	}
	return t
}

func (t *Template) name(id string) string { return t.prefix + "-" + strings.ToLower(id) }

func tableARN(name string) string {
	return fmt.Sprintf("arn:aws:dynamodb:%s:%s:table/%s", region, account, name)
}
func stackARN(name string) string {
	return fmt.Sprintf("arn:aws:cloudformation:%s:%s:stack/%s", region, account, name)
}

type resolver struct{ refs, arns map[string]string }

func (r resolver) resolve(node any) any {
	switch node := node.(type) {
	case []any:
		for i := range node {
			node[i] = r.resolve(node[i])
		}
	case map[string]any:
		for key := range node {
			node[key] = r.resolve(node[key])
		}
		if id, ok := node["Ref"].(string); ok {
			return r.refs[id]
		}
		if get, ok := node["Fn::GetAtt"].([]any); ok {
			if id := get[0].(string); get[1] != "Arn" {
				return r.refs[id] + ".invalid"
			}
			return r.arns[get[0].(string)]
		}
		if join, ok := node["Fn::Join"].([]any); ok {
			var parts []string
			for _, part := range join[1].([]any) {
				parts = append(parts, part.(string))
			}
			return strings.Join(parts, join[0].(string))
		}
		if text, ok := node["Fn::Sub"].(string); ok {
			for id, value := range r.refs {
				text = strings.ReplaceAll(text, "${"+id+"}", value)
			}
			return text
		}
	}
	return node
}

// All returns the resources of a type, such as S3::Bucket, in order of id.
func (t *Template) All(kind string) (all []Resource) {
	for _, id := range slices.Sorted(maps.Keys(t.Resources)) {
		if r := t.Resources[id]; r.Type == "AWS::"+kind {
			all = append(all, r)
		}
	}
	return all
}

// Get returns the resource that a construct's id stands for: that id and the CDK's hash of eight digits.
func (t *Template) Get(construct string) Resource {
	for id, r := range t.Resources {
		if strings.EqualFold(id[:max(len(id)-8, 0)], construct) {
			return r
		}
	}
	panic("the template has no " + construct)
}

// find returns the resource with an ARN or a name.
func (t *Template) find(reference string) Resource {
	for _, r := range t.Resources {
		if r.ARN == reference || r.Name == reference {
			return r
		}
	}
	panic("the template has no " + reference)
}
