# Build from the top of the checkout: docker build -f docker/Dockerfile .
FROM python:3.11-slim AS build
RUN python -m venv /opt/tpr
COPY docker/requirements.txt /source/requirements.txt
RUN /opt/tpr/bin/pip install --no-cache-dir --require-hashes -r /source/requirements.txt
COPY . /source
RUN /opt/tpr/bin/pip install --no-cache-dir --no-deps /source

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home tpr && install -d -o tpr -g tpr -m 700 /data
COPY --from=build /opt/tpr /opt/tpr
ENV PATH=/opt/tpr/bin:$PATH TPR_DATA_DIR=/data TPR_LOG_FORMAT=json PYTHONUNBUFFERED=1
USER 10001
WORKDIR /data
EXPOSE 8000
ENTRYPOINT ["tpr"]
CMD ["run", "web", "--host=0.0.0.0"]
