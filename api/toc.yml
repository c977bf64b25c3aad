- name: Start
  href: index.md
- name: All types
  uid: CausalDantzig.CSharp
