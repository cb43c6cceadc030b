# Put service.key and worker.key beside this file, and fill in the two .env files.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - service.yaml
  - network.yaml
  - worker.yaml
images:
  - name: muster
    newTag: 0.2.0
configMapGenerator:
  - name: muster-settings
    envs: [service.env]
  - name: muster-worker-settings
    envs: [worker.env]
secretGenerator:
  - name: muster-service-key
    files: [service.key]
  - name: muster-worker-key
    files: [worker.key]
