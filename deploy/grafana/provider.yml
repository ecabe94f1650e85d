apiVersion: 1
providers:
  - name: onparity
    type: file
    options: { path: /etc/grafana/dashboards }
