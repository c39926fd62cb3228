FROM python:3.13-slim-trixie

# osmium's wheel leaves this library to the system, and the slim image lacks it.
RUN apt-get update \
    && apt-get install -y --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/*

# "[mosek]" adds MOSEK, which also needs a licence.
ARG EXTRAS=""
ENV PYTHONUNBUFFERED=1 GRIDWRIGHT_DATA_DIR=/data

WORKDIR /source
COPY requirements.txt .
RUN pip install --no-cache-dir -r requirements.txt
COPY pyproject.toml README.md LICENSE ./
COPY demand demand
COPY transit transit
COPY optimizer optimizer
COPY reports reports
COPY planner planner
COPY frontend frontend
RUN pip install --no-cache-dir ".${EXTRAS}" \
    && useradd --create-home --uid 10001 gridwright \
    && install -d -o gridwright -m 700 /data

USER gridwright
WORKDIR /data
EXPOSE 8000
CMD ["gridwright", "serve", "--host", "0.0.0.0", "--port", "8000", "--no-worker"]
